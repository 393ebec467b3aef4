def primes_up_to(limit):
    is_prime = []
    for _ in range(limit + 1):
        is_prime.append(True)
    count = 0
    for i in range(2, limit + 1):
        if is_prime[i]:
            count += 1
            for multiple in range(i * i, limit + 1, i):
                is_prime[multiple] = False
    return count


def main():
    return primes_up_to(2000000)
