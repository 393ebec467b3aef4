import json


def main():
    regions = ["north", "south", "east", "west"]
    check = 0
    for batch in range(90):
        orders = []
        for i in range(1000):
            orders.append(
                {
                    "id": i,
                    "region": regions[i % 4],
                    "paid": i % 3 != 0,
                    "item": {"cents": i * batch},
                }
            )
        text = json.dumps(orders, separators=(",", ":"))
        totals = {}
        for order in json.loads(text):
            if order.get("paid", False):
                region = order.get("region", "")
                totals[region] = totals.get(region, 0) + order["item"].get("cents", 0)
        check += totals.get("east", 0) + len(text)
    return check
