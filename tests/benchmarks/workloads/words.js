function main() {
  const lines = [];
  let seed = 7;
  for (let i = 0; i < 500; i++) {
    let line = "The";
    for (let j = 0; j < 11; j++) {
      seed = (seed * 48271) % 2147483647;
      line += ` Word${seed % 700}`;
    }
    lines.push(line);
  }
  const counts = new Map();
  for (let round = 0; round < 280; round++) {
    for (const line of lines) {
      for (const word of line.toLowerCase().split(" ")) counts.set(word, (counts.get(word) ?? 0) + 1);
    }
  }
  let check = 0;
  for (const [word, count] of counts) check += count * word.length;
  return check;
}
