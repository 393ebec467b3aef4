function main() {
  let total = 0;
  for (let i = 0; i < 2000000; i++) total = (total + i * i) % 1000003;
  for (let start = 1; start < 15000; start++) {
    let n = start;
    while (n !== 1) {
      n = n % 2 === 0 ? n / 2 : 3 * n + 1;
      total++;
    }
  }
  return total;
}
