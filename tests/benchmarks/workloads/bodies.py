import math


def advance(bodies, dt):
    count = len(bodies)
    for i in range(count):
        a = bodies[i]
        for j in range(i + 1, count):
            b = bodies[j]
            dx = a["x"] - b["x"]
            dy = a["y"] - b["y"]
            dz = a["z"] - b["z"]
            squared = dx * dx + dy * dy + dz * dz
            pull = dt / (squared * math.sqrt(squared))
            a["vx"] -= dx * b["mass"] * pull
            a["vy"] -= dy * b["mass"] * pull
            a["vz"] -= dz * b["mass"] * pull
            b["vx"] += dx * a["mass"] * pull
            b["vy"] += dy * a["mass"] * pull
            b["vz"] += dz * a["mass"] * pull
    for body in bodies:
        body["x"] += dt * body["vx"]
        body["y"] += dt * body["vy"]
        body["z"] += dt * body["vz"]


def main():
    bodies = []
    for i in range(5):
        mass = 40.0 if i == 0 else 0.01 * i
        bodies.append(
            {
                "x": 5.0 * i,
                "y": 0.0,
                "z": 0.1 * i,
                "vx": 0.0,
                "vy": 0.5 * i,
                "vz": 0.0,
                "mass": mass,
            }
        )
    for _ in range(25000):
        advance(bodies, 0.001)
    return math.floor(bodies[4]["x"] * 1000000.0)
