local function build(depth, key)
  if depth == 0 then return { key = key } end
  return { key = key, left = build(depth - 1, key * 2), right = build(depth - 1, key * 2 + 1) }
end

local function sum(node)
  if node == nil then return 0 end
  return node.key + sum(node.left) + sum(node.right)
end

function main()
  local total = 0
  for round = 0, 71 do total = total + sum(build(12, round)) end
  return total
end
