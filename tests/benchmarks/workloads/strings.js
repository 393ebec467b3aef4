function main() {
  let total = 0;
  for (let page = 0; page < 500; page++) {
    let text = "";
    for (let row = 0; row < 1000; row++) {
      const name = `item-${row}`;
      text += `${name}: ${row * page}`;
      text += row % 10 === 9 ? "\n" : ", ";
    }
    for (const character of text.substring(0, 2000)) {
      if (character === ",") total++;
    }
    total += text.length;
  }
  return total;
}
