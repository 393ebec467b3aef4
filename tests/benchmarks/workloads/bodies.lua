local function advance(bodies, dt)
  local count = #bodies
  for i = 1, count do
    local a = bodies[i]
    for j = i + 1, count do
      local b = bodies[j]
      local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
      local squared = dx * dx + dy * dy + dz * dz
      local pull = dt / (squared * math.sqrt(squared))
      a.vx = a.vx - dx * b.mass * pull
      a.vy = a.vy - dy * b.mass * pull
      a.vz = a.vz - dz * b.mass * pull
      b.vx = b.vx + dx * a.mass * pull
      b.vy = b.vy + dy * a.mass * pull
      b.vz = b.vz + dz * a.mass * pull
    end
  end
  for _, body in ipairs(bodies) do
    body.x = body.x + dt * body.vx
    body.y = body.y + dt * body.vy
    body.z = body.z + dt * body.vz
  end
end

function main()
  local bodies = {}
  for i = 0, 4 do
    local mass = i == 0 and 40.0 or 0.01 * i
    bodies[i + 1] = { x = 5.0 * i, y = 0.0, z = 0.1 * i, vx = 0.0, vy = 0.5 * i, vz = 0.0, mass = mass }
  end
  for _ = 1, 25000 do advance(bodies, 0.001) end
  return math.floor(bodies[5].x * 1000000.0)
end
