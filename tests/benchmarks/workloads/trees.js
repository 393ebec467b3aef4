function build(depth, key) {
  if (depth === 0) return { key, left: null, right: null };
  return { key, left: build(depth - 1, key * 2), right: build(depth - 1, key * 2 + 1) };
}

function sum(node) {
  if (node === null) return 0;
  return node.key + sum(node.left) + sum(node.right);
}

function main() {
  let total = 0;
  for (let round = 0; round < 72; round++) total += sum(build(12, round));
  return total;
}
