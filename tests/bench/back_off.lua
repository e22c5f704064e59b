-- Gives the milliseconds that are left of the back-off KEYS[1], and starts it if none runs.
local left = redis.call('PTTL', KEYS[1])
if left > 0 then return left end
redis.call('SET', KEYS[1], 1, 'PX', 3600000)
return 3600000
