function main()
  local total = 0
  for page = 0, 499 do
    local pieces = {} -- Appending to a string would copy it each time.
    for row = 0, 999 do
      local name = "item-" .. row
      pieces[#pieces + 1] = name .. ": " .. row * page
      pieces[#pieces + 1] = row % 10 == 9 and "\n" or ", "
    end
    local text = table.concat(pieces)
    for i = 1, 2000 do
      if text:sub(i, i) == "," then total = total + 1 end
    end
    total = total + #text
  end
  return total
end
