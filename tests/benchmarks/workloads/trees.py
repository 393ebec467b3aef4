def build(depth, key):
    if depth == 0:
        return {"key": key, "left": None, "right": None}
    return {"key": key, "left": build(depth - 1, key * 2), "right": build(depth - 1, key * 2 + 1)}


def total_of(node):
    if node is None:
        return 0
    return node["key"] + total_of(node["left"]) + total_of(node["right"])


def main():
    total = 0
    for number in range(72):
        total += total_of(build(12, number))
    return total
