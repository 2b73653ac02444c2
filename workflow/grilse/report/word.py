"""The styles of the Word version: pandoc's own, on an A4 page and with smaller tables."""

import io
import re
import zipfile

_PAGE = (
    '<w:pgSz w:w="11906" w:h="16838"/><w:pgMar w:top="1134" w:right="1191" w:bottom="1134" '
    'w:left="1191" w:header="709" w:footer="709" w:gutter="0"/></w:sectPr>'
)
_SHADE = '<w:shd w:val="clear" w:fill="FDF3E1"/>'
_CHANGES = {
    "word/document.xml": {"</w:sectPr>": _PAGE},
    "word/styles.xml": {
        r'(?s)(<w:rPrDefault>.*?<w:sz w:val=")24': r"\g<1>20",  # In half points
        # The rows of a table stay on one page, where they fit on one.
        r'(?s)(w:styleId="Compact">.*?<w:pPr>)': r"\1<w:keepNext/>",
        r'(?s)(w:styleId="Compact">.*?</w:pPr>)': r'\1<w:rPr><w:sz w:val="16"/></w:rPr>',
        r'(?s)(w:styleId="BlockText">.*?)(<w:spacing)': rf"\1{_SHADE}\2",
    },
}


def restyled(reference: bytes) -> bytes:
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(reference)) as old, zipfile.ZipFile(result, "w") as new:
        for member in old.infolist():
            content = old.read(member)
            for pattern, replacement in _CHANGES.get(member.filename, {}).items():
                content = re.sub(pattern.encode(), replacement.encode(), content, count=1)
            new.writestr(member, content)
    return result.getvalue()
