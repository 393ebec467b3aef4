function fibonacci(n) {
  if (n < 2) return n;
  return fibonacci(n - 1) + fibonacci(n - 2);
}

function gcd(a, b) {
  return b === 0 ? a : gcd(b, a % b);
}

function main() {
  let total = fibonacci(30);
  for (let i = 1; i < 100000; i++) total += gcd(i * 7919, 104729 + i);
  return total;
}
