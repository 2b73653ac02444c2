// The PDF's look, under either engine.
#show figure.where(kind: table): set block(breakable: true)
#show figure.where(kind: "quarto-float-tbl"): set block(breakable: true)
#show figure.where(kind: table): set figure.caption(position: top)
#let sticky = if sys.version >= version(0, 12) { (sticky: true) } else { (:) }
#show figure.caption: it => block(width: 100%, ..sticky, align(left, text(size: 9pt, it)))
#show table: set text(size: 8.5pt, hyphenate: false)
#show table: set par(justify: false)
#show table.cell.where(y: 0): strong
#set table(inset: (x: 5pt, y: 3.5pt), stroke: none, fill: (x, y) => if calc.odd(y) { luma(245) })
// Quarto pads its title with room that the page of advice needs.
#show block.where(inset: 2em): it => block(below: 1.4em, it.body)
#show link: set text(fill: rgb("#005a8c"))
#show ref: set text(fill: rgb("#005a8c"))
#show raw.where(block: true): set text(size: 8pt)
#show quote.where(block: true): it => block(
  width: 100%, inset: 9pt, fill: rgb("#fdf3e1"), stroke: (left: 3pt + rgb("#e69f00")), it.body,
)
