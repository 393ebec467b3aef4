local function fibonacci(n)
  if n < 2 then return n end
  return fibonacci(n - 1) + fibonacci(n - 2)
end

local function gcd(a, b)
  if b == 0 then return a end
  return gcd(b, a % b)
end

function main()
  local total = fibonacci(30)
  for i = 1, 99999 do total = total + gcd(i * 7919, 104729 + i) end
  return total
end
