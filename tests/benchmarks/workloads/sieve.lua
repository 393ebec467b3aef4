local function primes_up_to(limit)
  local is_prime = {}
  for i = 1, limit do is_prime[i] = true end
  local count = 0
  for i = 2, limit do
    if is_prime[i] then
      count = count + 1
      for multiple = i * i, limit, i do is_prime[multiple] = false end
    end
  end
  return count
end

function main() return primes_up_to(2000000) end
