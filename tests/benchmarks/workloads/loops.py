def main():
    total = 0
    for i in range(2000000):
        total = (total + i * i) % 1000003
    for start in range(1, 15000):
        n = start
        while n != 1:
            n = n // 2 if n % 2 == 0 else 3 * n + 1
            total += 1
    return total
