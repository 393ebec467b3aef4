function advance(bodies, dt) {
  const count = bodies.length;
  for (let i = 0; i < count; i++) {
    const a = bodies[i];
    for (let j = i + 1; j < count; j++) {
      const b = bodies[j];
      const dx = a.x - b.x, dy = a.y - b.y, dz = a.z - b.z;
      const squared = dx * dx + dy * dy + dz * dz;
      const pull = dt / (squared * Math.sqrt(squared));
      a.vx -= dx * b.mass * pull;
      a.vy -= dy * b.mass * pull;
      a.vz -= dz * b.mass * pull;
      b.vx += dx * a.mass * pull;
      b.vy += dy * a.mass * pull;
      b.vz += dz * a.mass * pull;
    }
  }
  for (const body of bodies) {
    body.x += dt * body.vx;
    body.y += dt * body.vy;
    body.z += dt * body.vz;
  }
}

function main() {
  const bodies = [];
  for (let i = 0; i < 5; i++) {
    const mass = i === 0 ? 40.0 : 0.01 * i;
    bodies.push({ x: 5.0 * i, y: 0.0, z: 0.1 * i, vx: 0.0, vy: 0.5 * i, vz: 0.0, mass });
  }
  for (let step = 0; step < 25000; step++) advance(bodies, 0.001);
  return Math.floor(bodies[4].x * 1000000.0);
}
