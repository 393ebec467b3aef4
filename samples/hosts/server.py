# python samples/hosts/server.py
"""Customers' pricing rules, side by side on one event loop. A bad one harms only its customer."""

import asyncio

import nox

shop = nox.Module("Shop")


@shop.function
async def price(sku: str) -> int:
    """In cents. A real shop would ask its database."""
    await asyncio.sleep(0.01)
    return {"tea": 450, "cake": 300}[sku]


RULES = {
    "a tenth off": "main(string sku) { return Shop.price(sku) * 9 / 10; }",
    "never ends": "main(string sku) { while (true) {} }",
    "nosy": 'main(string sku) { return Env.get("DATABASE_PASSWORD"); }',
}


async def main() -> None:
    runtime = nox.Runtime(
        modules=[shop], allow_concurrency=True, max_sandboxes=1_000, max_total_memory="512MB"
    )
    runs = [runtime.run_async(source, {"sku": "tea"}) for source in RULES.values()]
    for name, result in zip(RULES, await asyncio.gather(*runs), strict=True):
        print(f"{name}: {result.error.type if result.error else result.value}")


if __name__ == "__main__":
    asyncio.run(main())
