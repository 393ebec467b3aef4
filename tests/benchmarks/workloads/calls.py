def fibonacci(n):
    if n < 2:
        return n
    return fibonacci(n - 1) + fibonacci(n - 2)


def gcd(a, b):
    return a if b == 0 else gcd(b, a % b)


def main():
    total = fibonacci(30)
    for i in range(1, 100000):
        total += gcd(i * 7919, 104729 + i)
    return total
