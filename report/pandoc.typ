// The page around the report when pandoc renders it. Quarto brings its own.
#set document(title: [$title$])
#set page(paper: "a4", margin: (x: 2.1cm, y: $if(margin-y)$$margin-y$$else$2cm$endif$), numbering: "1")
$if(text-language)$
#set text(size: 10.5pt, lang: "$text-language$")
$else$
#set text(size: 10.5pt, lang: "en", region: "GB")
$endif$
#set par(justify: true)
#set heading(numbering: "1.1")
#set math.equation(numbering: "(1)")
#set figure(numbering: none) // crossref.lua has put the numbers in the captions.
#show figure: set block(spacing: 1.6em)
#show heading: set block(above: 1.5em, below: 0.9em)
#show heading.where(level: 1): it => {
  if it.at("label", default: none) in (<sec-introduction>,) { pagebreak(weak: true) }
  it
}
#show <refs>: set par(hanging-indent: 1.5em, justify: false)
$style.typ()$

#block(par(justify: false)[
  #text(size: 17pt, weight: "bold")[$title$]
$if(subtitle)$
  \ #text(size: 11pt)[$subtitle$]
$endif$
$if(author)$
  \ #text(size: 11pt)[$author$]
$endif$
])

$body$
