function main() {
  const regions = ["north", "south", "east", "west"];
  let check = 0;
  for (let batch = 0; batch < 90; batch++) {
    const orders = [];
    for (let i = 0; i < 1000; i++) {
      orders.push({ id: i, region: regions[i % 4], paid: i % 3 !== 0, item: { cents: i * batch } });
    }
    const text = JSON.stringify(orders);
    const totals = {};
    for (const order of JSON.parse(text)) {
      if (order.paid) totals[order.region] = (totals[order.region] ?? 0) + order.item.cents;
    }
    check += totals.east + text.length;
  }
  return check;
}
