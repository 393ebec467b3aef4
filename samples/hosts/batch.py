# python samples/hosts/batch.py
"""One script over many inputs. Any `concurrent.futures.Executor` will do, such as Dask's."""

from concurrent.futures import ProcessPoolExecutor

import nox

SCRIPT = """main(int start) {
    int steps = 0;
    for (int n = start; n != 1; n = n % 2 == 0 ? n / 2 : 3 * n + 1) {
        steps++;
    }
    return steps;
}"""

if __name__ == "__main__":
    runtime, starts = nox.Runtime(mode="auto"), [27, 97, 0]
    with ProcessPoolExecutor() as pool:
        results = runtime.map(SCRIPT, [{"start": each} for each in starts], executor=pool)
        for start, result in zip(starts, results, strict=True):
            print(start, result.error.type if result.error else result.data)
