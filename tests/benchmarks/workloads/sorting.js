function quicksort(values, low, high) {
  if (low >= high) return;
  const pivot = values[(low + high) >> 1];
  let i = low, j = high;
  while (i <= j) {
    while (values[i] < pivot) i++;
    while (values[j] > pivot) j--;
    if (i <= j) {
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
  }
  quicksort(values, low, j);
  quicksort(values, i, high);
}

function main() {
  const values = [];
  let seed = 42;
  for (let i = 0; i < 150000; i++) {
    seed = (seed * 48271) % 2147483647;
    values.push(seed % 1000000);
  }
  quicksort(values, 0, values.length - 1);
  let check = 0;
  for (const value of values) check = (check * 31 + value) % 1000003;
  return check;
}
