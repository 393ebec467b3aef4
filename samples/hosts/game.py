# python samples/hosts/game.py
"""A game that lets players write the mind of a unit. A mod cannot cheat, even on time."""

import math
from dataclasses import dataclass

import nox

game = nox.Module("Game")


@dataclass
class Unit:
    name: str
    x: float
    y: float


UNITS = [Unit("scout", 0, 0), Unit("wolf", 3, 4), Unit("bear", 9, 1)]


@game.function
def units(context: nox.PluginContext) -> list[Unit]:
    """Every unit. The script gets copies, so it cannot move them."""
    context.charge(10 * len(UNITS))
    return UNITS


@game.method
def distance(unit: Unit, other: Unit) -> float:
    return math.dist((unit.x, unit.y), (other.x, other.y))


MODS = {
    "hunter": """main(Game.Unit me) {
        Game.Unit target = null;
        foreach (Game.Unit unit in Game.units()) {
            if (unit != me && (target == null || me.distance(unit) < me.distance(target))) {
                target = unit;
            }
        }
        return `chases the ${target.name}`;
    }""",
    "dreamer": "main(Game.Unit me) { while (true) { me.x += 1; } }",
}

if __name__ == "__main__":
    runtime = nox.Runtime(modules=[game], limits=nox.Limits(max_instructions=2_000))
    for player, source in MODS.items():
        turn = runtime.run(runtime.compile(source, name=f"{player}.nox"), {"me": UNITS[0]})
        print(player, turn.value if turn.ok else f"loses the turn: {turn.error}")
