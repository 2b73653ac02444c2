-- Quarto's cross-references for plain pandoc: numbers figures, tables, equations and sections,
-- and turns @fig-, @tbl-, @eq- and @sec- citations into links.
local names = { fig = "Figure", tbl = "Table", eq = "Equation", sec = "Section" }
local counts, numbers, section = {}, {}, { 0, 0 }

local function numbered(kind, id)
  counts[kind] = (counts[kind] or 0) + 1
  numbers[id] = tostring(counts[kind])
  return numbers[id]
end

local function captioned(kind, block)
  local label = names[kind] .. "\u{a0}" .. numbered(kind, block.identifier) .. ". "
  block.caption.long[1].content:insert(1, pandoc.Strong(label))
  return block
end

local function Figure(figure)
  return captioned("fig", figure):walk({
    Image = function(image)
      image.caption = image.attributes["fig-alt"]
      image.attributes["fig-alt"] = nil
      return image
    end,
  })
end

local function Table(tbl)
  tbl = captioned("tbl", tbl)
  -- A box of its own lets a wide table scroll on a phone.
  return FORMAT == "typst" and tbl or pandoc.Div(tbl, { class = "table-box" })
end

local function Para(para)
  local math, last = para.content[1], para.content[#para.content]
  local id = math.t == "Math" and last.t == "Str" and last.text:match("^{#(eq%-[%w-]+)}$")
  if not id then return nil end
  local number = pandoc.Span("(" .. numbered("eq", id) .. ")", { class = "equation-number" })
  -- Typst numbers its own equations, in the same order.
  if FORMAT == "typst" then return pandoc.Para({ math, pandoc.RawInline("typst", "<" .. id .. ">") }) end
  if FORMAT == "docx" then -- Word would put a number beside the equation on a line of its own.
    local gap = "\u{2060}" .. ("\u{a0}"):rep(6) -- LibreOffice drops any other space.
    math.text = math.text .. " \\text{" .. gap .. "(Eq. " .. numbers[id] .. ")}"
    return pandoc.Div(pandoc.Para(math), { id = id })
  end
  return pandoc.Div(pandoc.Plain({ pandoc.Span(math), number }), { id = id, class = "equation" })
end

local function Header(header)
  if header.classes:includes("unnumbered") then return nil end
  section = header.level == 1 and { section[1] + 1, 0 } or { section[1], section[2] + 1 }
  numbers[header.identifier] = table.concat(section, ".", 1, math.min(header.level, 2))
end

local function Cite(cite)
  local id = cite.citations[1].id
  local name = names[id:match("^(%a+)%-")]
  if not name then return nil end
  if not numbers[id] then return pandoc.Strong("?@" .. id) end
  return pandoc.Link(name .. "\u{a0}" .. numbers[id], "#" .. id)
end

-- A word joiner between braces keeps Quarto from reading users' text as a shortcode.
local function Str(str)
  return pandoc.Str((str.text:gsub("\u{2060}([{}])", "%1")))
end

-- A document in another language names its figures and tables as it does for Quarto.
local function Meta(meta)
  for _, kind in ipairs({ "fig", "tbl" }) do
    local title = meta.crossref and meta.crossref[kind .. "-title"]
    if title then names[kind] = pandoc.utils.stringify(title) end
  end
end

return { { Str = Str, Meta = Meta }, { Figure = Figure, Table = Table, Para = Para, Header = Header }, { Cite = Cite } }
