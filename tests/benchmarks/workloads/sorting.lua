local function quicksort(values, low, high)
  if low >= high then return end
  local pivot = values[(low + high) // 2]
  local i, j = low, high
  while i <= j do
    while values[i] < pivot do i = i + 1 end
    while values[j] > pivot do j = j - 1 end
    if i <= j then
      values[i], values[j] = values[j], values[i]
      i, j = i + 1, j - 1
    end
  end
  quicksort(values, low, j)
  quicksort(values, i, high)
end

function main()
  local values, seed = {}, 42
  for i = 1, 150000 do
    seed = seed * 48271 % 2147483647
    values[i] = seed % 1000000
  end
  quicksort(values, 1, #values)
  local check = 0
  for _, value in ipairs(values) do check = (check * 31 + value) % 1000003 end
  return check
end
