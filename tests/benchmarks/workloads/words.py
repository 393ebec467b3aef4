def main():
    lines = []
    seed = 7
    for _ in range(500):
        line = "The"
        for _ in range(11):
            seed = seed * 48271 % 2147483647
            line += f" Word{seed % 700}"
        lines.append(line)
    counts = {}
    for _ in range(280):
        for line in lines:
            for word in line.lower().split(" "):
                counts[word] = counts.get(word, 0) + 1
    check = 0
    for word, count in counts.items():
        check += count * len(word)
    return check
