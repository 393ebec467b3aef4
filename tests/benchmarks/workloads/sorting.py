def quicksort(values, low, high):
    if low >= high:
        return
    pivot = values[(low + high) // 2]
    i, j = low, high
    while i <= j:
        while values[i] < pivot:
            i += 1
        while values[j] > pivot:
            j -= 1
        if i <= j:
            held = values[i]
            values[i] = values[j]
            values[j] = held
            i += 1
            j -= 1
    quicksort(values, low, j)
    quicksort(values, i, high)


def main():
    values = []
    seed = 42
    for _ in range(150000):
        seed = seed * 48271 % 2147483647
        values.append(seed % 1000000)
    quicksort(values, 0, len(values) - 1)
    check = 0
    for value in values:
        check = (check * 31 + value) % 1000003
    return check
