function primesUpTo(limit) {
  const isPrime = [];
  for (let i = 0; i <= limit; i++) isPrime.push(true);
  let count = 0;
  for (let i = 2; i <= limit; i++) {
    if (isPrime[i]) {
      count++;
      for (let multiple = i * i; multiple <= limit; multiple += i) isPrime[multiple] = false;
    }
  }
  return count;
}

function main() {
  return primesUpTo(2000000);
}
