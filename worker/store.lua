-- Every change to a job is one of these operations, and Redis runs each without interruption.
-- ARGV[1] names the operation. Times come from Redis, so the machines' clocks need not agree.

local function key(...)
  return "lastlink:" .. table.concat({ ... }, ":")
end

local clock = redis.call("TIME")
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function get(id, field)
  return redis.call("HGET", key("job", id), field)
end

local function set(id, ...)
  redis.call("HSET", key("job", id), ...)
end

-- One string is far quicker for the client to parse than a reply of thirty parts.
local function whole(hash)
  local flat, fields = redis.call("HGETALL", hash), {}
  for at = 1, #flat, 2 do fields[flat[at]] = flat[at + 1] end
  return #flat > 0 and cjson.encode(fields) or ""
end

local function record(id)
  return whole(key("job", id))
end

local function count(name, by)
  return redis.call("HINCRBY", key("counts"), name, by)
end

local function leave_status(id)
  local status = get(id, "status")
  if not status then return end
  redis.call("ZREM", key("status", status), id)
  redis.call("ZREM", key("leases"), id)
  if status == "queued" then count("queued_bytes", -get(id, "bytes")) end
end

-- A job that is queued again keeps its place, ahead of those that came after it.
local function set_status(id, status)
  leave_status(id)
  set(id, "status", status)
  redis.call("ZADD", key("status", status), get(id, "sequence"), id)
  if status == "queued" then count("queued_bytes", get(id, "bytes")) end
end

-- Room for a job's result is set aside from its submit until its end.
local function unreserve(id)
  local bytes = get(id, "reserved")
  if not bytes then return end
  redis.call("HDEL", key("job", id), "reserved")
  count("reserved_bytes", 0 - bytes)
end

local function conclude(id, status)
  unreserve(id)
  set_status(id, status)
  set(id, "finished_ms", now)
  redis.call("ZADD", key("finished"), now, id)
  count(status, 1)
end

local function release(id)
  if get(id, "cancel") then
    conclude(id, "cancelled")
  else
    set_status(id, "queued")
    redis.call("HDEL", key("job", id), "preparing", "progress", "current")
  end
end

local function remove(id)
  local idempotency = get(id, "idempotency")
  unreserve(id)
  leave_status(id)
  redis.call("ZREM", key("jobs"), id)
  redis.call("ZREM", key("finished"), id)
  if idempotency then redis.call("HDEL", key("idempotency"), idempotency) end
  return redis.call("UNLINK", key("job", id), key("request", id), key("result", id))
end

-- A Redis that may evict keys can drop a record, and leave its id in the indexes.
local function is_evicted(id)
  if redis.call("EXISTS", key("job", id)) == 1 then return false end
  for _, status in ipairs({ "queued", "running", "succeeded", "failed", "cancelled" }) do
    redis.call("ZREM", key("status", status), id)
  end
  redis.call("ZREM", key("leases"), id)
  remove(id)
  count("evicted", 1)
  return true
end

local function oldest_queued()
  while true do
    local id = redis.call("ZRANGE", key("status", "queued"), 0, 0)[1]
    if not id or not is_evicted(id) then return id end
  end
end

-- The fence: a worker that was given up for dead may wake at any time, and must write nothing.
local function is_current(id, attempt)
  return get(id, "status") == "running" and get(id, "attempts") == attempt
end

-- Earlier releases give no room back, so the count starts afresh whenever no job is open.
local function reserved()
  local is_idle = redis.call("EXISTS", key("status", "queued"), key("status", "running")) == 0
  return is_idle and 0 or tonumber(redis.call("HGET", key("counts"), "reserved_bytes") or 0)
end

local operations = {}

function operations.earlier(idempotency, digest)
  local id = idempotency ~= "" and redis.call("HGET", key("idempotency"), idempotency)
  local its_digest = id and get(id, "digest")
  return its_digest and { its_digest == digest and "repeated" or "conflict", record(id) }
end

-- The last arguments are the record's other fields, as names and values.
function operations.submit(
  id, request, idempotency, digest, most_jobs, most_bytes, result_bytes, most_reserved, ...
)
  local earlier = operations.earlier(idempotency, digest)
  if earlier then return earlier end
  local queued = redis.call("ZCARD", key("status", "queued"))
  if queued >= tonumber(most_jobs) then return { "max_queued_jobs", "" } end
  -- An evicted job gave no bytes back.
  if queued == 0 then redis.call("HSET", key("counts"), "queued_bytes", 0) end
  if count("queued_bytes", 0) + #request > tonumber(most_bytes) then
    return { "max_queued_bytes", "" }
  end
  if reserved() > tonumber(most_reserved) then return { "no_room", "" } end
  redis.call("HSET", key("counts"), "reserved_bytes", reserved() + result_bytes)
  local sequence = count("submitted", 1)
  redis.call("SET", key("request", id), request)
  redis.call("ZADD", key("jobs"), sequence, id)
  set(id, "id", id, "sequence", sequence, "created_ms", now, "attempts", 0)
  set(id, "bytes", #request, "reserved", result_bytes, ...)
  if idempotency ~= "" then
    set(id, "idempotency", idempotency, "digest", digest)
    redis.call("HSET", key("idempotency"), idempotency, id)
  end
  set_status(id, "queued")
  return { "created", record(id) }
end

operations.read = record
operations.delete = remove

function operations.page(status, before, size)
  local index = status == "" and key("jobs") or key("status", status)
  local records = {}
  repeat
    local ids = redis.call("ZREVRANGEBYSCORE", index, before, 0, "LIMIT", #records, size - #records)
    for _, id in ipairs(ids) do
      if not is_evicted(id) then table.insert(records, record(id)) end
    end
  until #ids == 0 or #records == tonumber(size)
  return records
end

function operations.open_among(ids)
  local open = {}
  for _, id in ipairs(cjson.decode(ids)) do
    local status = get(id, "status")
    if status == "queued" or status == "running" then table.insert(open, id) end
  end
  return open
end

function operations.cancel(id)
  local status = get(id, "status")
  if status == "queued" or status == "running" then set(id, "cancel", 1) end
  if status == "queued" then conclude(id, "cancelled") end
  return record(id)
end

function operations.ticket(message)
  if redis.call("LLEN", key("tickets")) < redis.call("ZCARD", key("status", "queued")) then
    redis.call("LPUSH", key("tickets"), message)
  end
end

function operations.claim(lease_ms)
  local id = oldest_queued()
  if not id then return false end
  set_status(id, "running")
  set(id, "started_ms", now)
  redis.call("ZADD", key("leases"), now + lease_ms, id)
  return { id, redis.call("HINCRBY", key("job", id), "attempts", 1) }
end

function operations.renew(id, attempt, lease_ms, preparing, progress, current)
  if not is_current(id, attempt) then return "stale" end
  redis.call("ZADD", key("leases"), now + lease_ms, id)
  if preparing ~= "" then set(id, "preparing", preparing) end
  if progress then set(id, "progress", progress, "current", current) end
  return get(id, "cancel") and "cancel" or "go_on"
end

function operations.finish(id, attempt, status, result, progress, current, bucket, solve_ms)
  if not is_current(id, attempt) then return false end
  redis.call("SET", key("result", id), result)
  set(id, "progress", progress, "current", current)
  conclude(id, status)
  count("solves:" .. bucket, 1)
  count("solve_ms", solve_ms)
  return true
end

function operations.fail(id, attempt, ...)
  if not is_current(id, attempt) then return false end
  set(id, ...)
  conclude(id, "failed")
  return true
end

function operations.hand_back(id, attempt)
  if not is_current(id, attempt) then return false end
  release(id)
  return true
end

function operations.reap(most_losses, ...)
  local records = {}
  for _, id in ipairs(redis.call("ZRANGEBYSCORE", key("leases"), 0, now, "LIMIT", 0, 100)) do
    if not is_evicted(id) then
      local losses = redis.call("HINCRBY", key("job", id), "losses", 1)
      count("lost_attempts", 1)
      if losses >= tonumber(most_losses) and not get(id, "cancel") then
        operations.fail(id, get(id, "attempts"), ...)
      else
        release(id)
      end
      table.insert(records, record(id))
    end
  end
  return records
end

function operations.expire(retention_ms)
  local ids = redis.call("ZRANGEBYSCORE", key("finished"), 0, now - retention_ms, "LIMIT", 0, 500)
  for _, id in ipairs(ids) do
    if not is_evicted(id) then remove(id) end
  end
  return ids
end

function operations.announce(worker, for_ms)
  redis.call("ZADD", key("workers"), now + for_ms, worker)
  redis.call("ZREMRANGEBYSCORE", key("workers"), 0, now)
end

function operations.census()
  local oldest = oldest_queued()
  return {
    redis.call("ZCARD", key("status", "queued")),
    redis.call("ZCARD", key("status", "running")),
    oldest and now - get(oldest, "created_ms") or 0,
    redis.call("ZCOUNT", key("workers"), now, "+inf"),
    redis.call("ZCARD", key("jobs")),
    reserved(),
    whole(key("counts")),
  }
end

function operations.count_calls(counts)
  for name, by in pairs(cjson.decode(counts)) do redis.call("HINCRBY", key("calls"), name, by) end
end

function operations.calls()
  return whole(key("calls"))
end

-- This write changes nothing, and does two things. A demoted primary refuses it, and so never
-- answers a poll from stale data. And at maxmemory Redis judges a script by its first write alone,
-- so all but a submit can go on: accepted jobs finish, and can be cancelled and deleted.
if ARGV[1] ~= "submit" then
  local answer = redis.pcall("DEL", key("nothing"))
  if type(answer) == "table" and answer.err:find("^READONLY") then return answer end
end

return operations[ARGV[1]](unpack(ARGV, 2))
