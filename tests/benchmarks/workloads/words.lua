function main()
  local lines, seed = {}, 7
  for i = 1, 500 do
    local line = "The"
    for _ = 1, 11 do
      seed = seed * 48271 % 2147483647
      line = line .. " Word" .. seed % 700
    end
    lines[i] = line
  end
  local counts = {}
  for _ = 1, 280 do
    for _, line in ipairs(lines) do
      for word in line:lower():gmatch("[^ ]+") do counts[word] = (counts[word] or 0) + 1 end
    end
  end
  local check = 0
  for word, count in pairs(counts) do check = check + count * #word end
  return check
end
