-- Wireshark's plug-in for routemend's messages and routing headers.
-- Save it as ~/.local/lib/wireshark/plugins/routemend.lua, or pass -X lua_script:routemend.lua.

-- `routemend dissector` fills these two in from the codecs' types.
local PLACES = {}
local PATH_BOUND = {}

local protocol = Proto("routemend", "routemend")
local malformed = ProtoExpert.new("routemend.malformed", "Not a message of routemend",
    expert.group.MALFORMED, expert.severity.ERROR)
protocol.experts = { malformed }

local fields = {}

local function last_word(key)
    return (key:match("[^.]*$"):gsub("_", " "))
end

local function declare(key, make, ...)
    fields[key] = fields[key] or make("routemend." .. key, last_word(key), ...)
end

local function is_plain_enum(layout)
    for _, variant in ipairs(layout) do
        if variant.kind ~= "record" or #variant > 0 then return false end
    end
    return true
end

local function tag_key(layout)
    return is_plain_enum(layout) and layout.key or layout.key .. ".type"
end

local SCALARS = {
    flag = ProtoField.bool, byte = ProtoField.uint8, signed_byte = ProtoField.int8,
    word = ProtoField.uint32, varint = ProtoField.uint32, float = ProtoField.float, address = ProtoField.ipv4,
}

local function declare_layout(layout)
    if SCALARS[layout.kind] then
        declare(layout.key, SCALARS[layout.kind])
    elseif layout.kind == "list" then
        declare(layout.key .. ".count", ProtoField.uint32)
    elseif layout.kind == "enum" then
        local names = {}
        for index, variant in ipairs(layout) do names[index - 1] = last_word(variant.key) end
        declare(tag_key(layout), ProtoField.uint8, base.DEC, names)
    end
    if layout.last_byte then declare(layout.key .. "." .. layout.last_byte, ProtoField.uint8) end
    for _, part in ipairs(layout) do declare_layout(part) end
end

-- A cursor is {bytes, at}. Reading past the end raises an error, which means that the layout does not fit.
local function take(cursor, length)
    cursor.at = cursor.at + length
    assert(cursor.at <= cursor.bytes:len())
    return cursor.bytes(cursor.at - length, length)
end

-- In bincode a first byte of 251 or 252 announces two or four more.
local function take_varint(cursor)
    local from, first = cursor.at, take(cursor, 1):uint()
    local value = first <= 250 and first or take(cursor, assert(({ [251] = 2, [252] = 4 })[first])):uint()
    return cursor.bytes(from, cursor.at - from), value
end

-- Each returns an item: {key, range, value} for a field, or {title, range, ...} for a group of items.
local READERS = {}

local function read(layout, cursor)
    return READERS[layout.kind](layout, cursor)
end

local function group(title, cursor, fill)
    local from, item = cursor.at, { title = title }
    fill(item)
    item.range = cursor.at > from and cursor.bytes(from, cursor.at - from) or nil
    return item
end

for kind, length in pairs({ flag = 1, byte = 1, signed_byte = 1, word = 4, float = 4, address = 4 }) do
    READERS[kind] = function(layout, cursor) return { key = layout.key, range = take(cursor, length) } end
end

function READERS.varint(layout, cursor)
    local range, value = take_varint(cursor)
    return { key = layout.key, range = range, value = value }
end

function READERS.record(layout, cursor)
    return group(last_word(layout.key), cursor, function(item)
        for index, part in ipairs(layout) do item[index] = read(part, cursor) end
    end)
end

function READERS.option(layout, cursor)
    local tag = take(cursor, 1)
    assert(tag:uint() <= 1)
    return tag:uint() == 1 and read(layout[1], cursor) or { title = last_word(layout.key) .. ": none", range = tag }
end

function READERS.list(layout, cursor)
    return group(last_word(layout.key), cursor, function(item)
        local range, count = take_varint(cursor)
        item[1] = { key = layout.key .. ".count", range = range, value = count }
        for index = 1, count do item[index + 1] = read(layout[1], cursor) end
    end)
end

function READERS.enum(layout, cursor)
    local item = group(last_word(layout.key), cursor, function(item)
        local tag = take(cursor, 1)
        local variant = assert(layout[tag:uint() + 1])
        item.variant = last_word(variant.key)
        item[1], item[2] = { key = tag_key(layout), range = tag }, read(variant, cursor)
    end)
    return is_plain_enum(layout) and item[1] or item
end

local function show(tree, item)
    if item.value then
        tree:add(fields[item.key], item.range, item.value)
    elseif item.key then
        tree:add(fields[item.key], item.range)
    elseif item.range then
        local branch = tree:add(item.range, item.title)
        for _, part in ipairs(item) do show(branch, part) end
    end
end

local function read_whole(layout, bytes)
    local cursor = { bytes = bytes, at = 0 }
    local item = read(layout, cursor)
    if layout.last_byte and cursor.at < bytes:len() then
        item[#item + 1] = { key = layout.key .. "." .. layout.last_byte, range = take(cursor, 1) }
    end
    assert(cursor.at == bytes:len())
    return item
end

-- Shows the first layout that fits, and returns the name of what it found.
local function dissect(layouts, bytes, tree)
    for _, layout in ipairs(layouts) do
        local fits, item = pcall(read_whole, layout, bytes)
        if fits then
            local name = layout.key:gsub("%.", " ") .. (item.variant and " " .. item.variant or "")
            tree:append_text(", " .. name)
            for _, part in ipairs(item) do show(tree, part) end
            return name
        end
    end
    tree:add_proto_expert_info(malformed)
    return "malformed"
end

local udp, ip = DissectorTable.get("udp.port"), DissectorTable.get("ip.proto")
local by_port, by_protocol = {}, {}
for _, place in ipairs(PLACES) do
    local layouts, number = place.udp and by_port or by_protocol, place.udp or place.ip
    layouts[number] = layouts[number] or {}
    table.insert(layouts[number], place.layout)
    declare_layout(place.layout)
end

function protocol.dissector(bytes, info, root)
    info.cols.protocol = "routemend"
    info.cols.info = dissect(by_port[info.match_uint] or {}, bytes, root:add(protocol, bytes()))
end

-- A routing header is framed like DSR's (RFC 4728, 6.1): the next protocol, a zero and the body's length.
local FRAME_BYTES = 4
local header = Proto("routemend_header", "routemend routing header")
declare("next_protocol", ProtoField.uint8)
declare("length", ProtoField.uint16)

function header.dissector(bytes, info, root)
    local length = bytes:len() >= FRAME_BYTES and bytes(2, 2):uint() or math.huge
    if FRAME_BYTES + length > bytes:len() then
        root:add(protocol, bytes()):add_proto_expert_info(malformed)
        return
    end
    local tree = root:add(protocol, bytes(0, FRAME_BYTES + length))
    tree:add(fields.next_protocol, bytes(0, 1))
    tree:add(fields.length, bytes(2, 2))
    if length > 0 then dissect(by_protocol[info.match_uint] or {}, bytes(FRAME_BYTES, length):tvb(), tree) end
    if bytes:len() > FRAME_BYTES + length then
        ip:try(bytes(0, 1):uint(), bytes(FRAME_BYTES + length):tvb(), info, root)
    end
end

-- What we add to AODV and DSR, whose own dissectors run first. Both list a type, a length and a value.
local function for_each_option(bytes, at, last, visit)
    local PAD_ONE = 224
    while at + 2 <= last do
        local kind, length = bytes(at, 1):uint(), bytes(at + 1, 1):uint()
        if kind ~= PAD_ONE and length > 0 and at + 2 + length <= last then visit(kind, bytes(at + 2, length):tvb()) end
        at = at + (kind == PAD_ONE and 1 or 2 + length)
    end
end

local function record(key, ...)
    local layout = { key = key, kind = "record" }
    for index, part in ipairs({ ... }) do layout[index] = { key = key .. "." .. part[1], kind = part[2] } end
    declare_layout(layout)
    return layout
end

local AODV_PORT, AODV_FIXED_BYTES = 654, { 24, 20 }
local AODV_EXTENSIONS = {
    [120] = record("aodv", { "avoid_below_db", "byte" }),
    [121] = record("aomdv", { "last_hop", "address" }, { "request_id", "word" }),
    [122] = record("aodv.way", { "cost", "float" }),
    [123] = record("aodv.refused", { "neighbour", "address" }),
}
local aodv, stock_aodv = Proto("routemend_aodv", "routemend's AODV extensions"), udp:get_dissector(AODV_PORT)

function aodv.dissector(bytes, info, root)
    stock_aodv:call(bytes, info, root)
    local fixed = bytes:len() > 0 and AODV_FIXED_BYTES[bytes(0, 1):uint()]
    for_each_option(bytes, fixed or bytes:len(), bytes:len(), function(kind, value)
        if AODV_EXTENSIONS[kind] then dissect({ AODV_EXTENSIONS[kind] }, value, root:add(protocol, value())) end
    end)
end

local DSR_PROTOCOL, PAD_N, MORE_TARGETS, BOUND, ON_MESH = 48, 0, 1, 2, 3
local dsr, stock_dsr = Proto("routemend_dsr", "routemend's DSR options"), ip:get_dissector(DSR_PROTOCOL)
declare_layout(PATH_BOUND)
declare("dsr.target", ProtoField.ipv4)
declare("dsr.on_mesh", ProtoField.none)

function dsr.dissector(bytes, info, root)
    stock_dsr:call(bytes, info, root)
    if bytes:len() < FRAME_BYTES then return end
    for_each_option(bytes, FRAME_BYTES, math.min(FRAME_BYTES + bytes(2, 2):uint(), bytes:len()), function(kind, value)
        local ours = kind == PAD_N and value(0, 1):uint()
        if ours == MORE_TARGETS then
            local tree = root:add(protocol, value())
            for at = 1, value:len() - 4, 4 do tree:add(fields["dsr.target"], value(at, 4)) end
        elseif ours == BOUND and value:len() > 1 then
            dissect({ PATH_BOUND }, value(1):tvb(), root:add(protocol, value()))
        elseif ours == ON_MESH then
            root:add(protocol, value()):add(fields["dsr.on_mesh"], value())
        end
    end)
end

protocol.fields = fields
for port in pairs(by_port) do udp:add(port, protocol) end
for number in pairs(by_protocol) do ip:add(number, header) end
udp:add(AODV_PORT, aodv)
ip:add(DSR_PROTOCOL, dsr)
