def main():
    total = 0
    for page in range(500):
        text = ""
        for row in range(1000):
            name = f"item-{row}"
            text += f"{name}: {row * page}"
            if row % 10 == 9:
                text += "\n"
            else:
                text += ", "
        for character in text[:2000]:
            if character == ",":
                total += 1
        total += len(text)
    return total
