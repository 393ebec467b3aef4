function main()
  local total = 0
  for i = 0, 1999999 do total = (total + i * i) % 1000003 end
  for start = 1, 14999 do
    local n = start
    while n ~= 1 do
      if n % 2 == 0 then n = n // 2 else n = 3 * n + 1 end
      total = total + 1
    end
  end
  return total
end
