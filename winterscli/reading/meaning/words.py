"""The words that files use for months, for kinds of column and for totals."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial


def plain(text: str) -> str:
    """Lower case and without accents."""
    if not text.isascii():
        text = text.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹⁾") or text  # a footnote's mark would become a digit
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in parts if unicodedata.category(c) not in ("Mn", "Cf"))
    return text.lower().strip()


# A pattern is compiled when it is first used, which for most of them is never.


def _whole(pattern: str) -> Callable[[str], object]:
    return partial(re.fullmatch, pattern)


def _within(pattern: str) -> Callable[[str], object]:
    return partial(re.search, pattern)


def _set(words: str) -> frozenset[str]:
    return frozenset(map(plain, words.split()))


# English, Indonesian (with its older spellings), Malay, German, French, Spanish, Portuguese,
# Italian, Dutch, Scandinavian, Polish and Turkish.
_MONTH_NAMES = (
    "january januari januar janner janvier enero janeiro gennaio styczen stycznia ocak janv",
    "february februari pebruari februar fevrier febrero fevereiro febbraio luty lutego subat",
    "march maret mac marz maerz mrz mars marzo marco maart mrt marts marzec marca mart",
    "april avril abril aprile kwiecien kwietnia nisan",
    "may mei mai mayo maio maggio maj maja mayıs mayis",
    "june juni juin junio junho giugno czerwiec czerwca haziran",
    "july juli julai juillet julio julho luglio lipiec lipca temmuz",
    "august agustus agt ags agst agts ogos aout agosto augustus augusti sierpien sierpnia agustos",
    "september septembre septiembre setiembre setembro settembre wrzesien wrzesnia eylul",
    "october oktober octobre octubre outubro ottobre pazdziernik pazdziernika ekim",
    "november nopember novembre noviembre novembro listopad listopada kasım kasim",
    "december desember disember dezember decembre diciembre dezembro dicembre grudzien grudnia "
    "aralık aralik",
)


def _months() -> dict[str, int]:
    """Each whole name, and its first three, four or five letters where only one month has them."""
    meanings: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTH_NAMES, 1):
        for name in names.split():
            for form in (name, name[:3], name[:4], name[:5]):
                meanings.setdefault(form, set()).add(number)
    return {form: numbers.pop() for form, numbers in meanings.items() if len(numbers) == 1}


MONTHS = _months()
# Among other words, a longer beginning is more often a word itself: List is not listopad.
USUAL_MONTHS = _set(" ".join([*_MONTH_NAMES, "sept", *(m for m in MONTHS if len(m) == 3)]))
WEEKDAYS = _set(
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri "
    "sat sun senin selasa rabu kamis jumat sabtu ahad"
)
YEAR = _set("year years yr tahun thn th jahr annee ano anno jaar ar fy год ป 年 年份 年度 년 연도")
QUARTER = _set(
    "quarter qtr q triwulan tw trw kuartal kwartal quartal trimestre trim kvartal квартал кв"
)
MONTH = _set("month months mo mth bulan bln monat mois mes mese maand 月 月份 월")
WEEK = _set("week weeks wk w minggu pekan woche kw semaine semana settimana")
DAY = _set("day hari tanggal tgl tag jour dia giorno dag d dy doy yday 日")
HOUR = _set("hour hr jam stunde heure hora")
PERIOD = _set(
    "date dates datetime timestamp time period periode periodo ds t waktu datum fecha zeit "
    "yearmonth yyyymm tarih 日期 日付"
)
TIME = YEAR | QUARTER | MONTH | WEEK | DAY | HOUR | PERIOD
PARTS_OF_A_YEAR = {"quarter": QUARTER, "month": MONTH, "week": WEEK}
_NUMBERING = _set("no nr num number nomor")
ROW_NUMBER = _NUMBERING | _set("n row rownames index idx obs unnamed urut")
ID = _set(
    "id sku item items product produk barang series seri code kode part store toko shop outlet "
    "branch cabang article artikel material ean upc plu dept department"
)
_DOCUMENT = _set(
    "order invoice inv receipt bill transaction trx nota faktur struk pesanan transaksi"
)
# The first set shows the language, for the offer of --holidays ID. The second, that a dot is
# likely to group thousands.
ONLY_INDONESIAN = _set("tahun bulan tanggal tgl penjualan jumlah harga nilai minggu barang terjual")
INDONESIAN = ONLY_INDONESIAN - _set("tgl barang terjual") | _set("periode omzet rp")

_TOTAL = (
    r"(grand |sub ?-?)?totals?|jumlah( total)?|sum|summe|gesamt|insgesamt|totaal|totale"
    r"|итого|всего|razem|toplam|合计|总计|合計|รวม"
)
_SUMMARY = (
    rf"{_TOTAL}|average|avg|mean|median|min(imum)?|max(imum)?|count|std ?dev|ytd|annual|tahunan"
    r"|rata[- ]?rata|rerata|growth|change|durchschnitt|moyenne|promedio"
)
IS_TOTAL = _whole(rf"({_TOTAL})\W*")
HAS_TOTAL = _within(rf"(?i)\b({_TOTAL})\b")
IS_SUMMARY = _whole(rf"({_SUMMARY})\W*")
HAS_SUMMARY = _within(rf"\b({_SUMMARY})\b")
NAMES_A_SUMMARY = _within(
    rf"\b({_TOTAL}|all|summary|combined|consolidated|rekap\w*|semua|gabungan)\b"
)
IS_UNIT = _whole(
    r".*(=|%|yyyy|\bdd\b).*|[(\[].*[)\]]|(in|dalam|per) .*|[$€£]|'?000s?|-"
    r"|units?|pcs|pieces|kg|g|t|tons?|tonnes|l|lit(er|re)s?|m3|kwh|usd|eur|idr|rp|rupiah|bottles"
    r"|botol|cases|boxes|thousands?|millions?|ribu|juta|orang|count|number|text|date|string|float"
)

# The labels of the rows that statistics offices put between a table's titles and its data.
IS_TITLE = _whole(
    r"((series|indicator) )?(title|name|description)|intitule|libelle|titel|judul|nama|uraian"
)
IS_METADATA = _within(
    r"\b(units?|satuan|unite|einheit|codes?|kode|id|cdid|idbank|numero|key|count|obs|observations"
    r"|base|basis|scale|multiplier|magnitude|decimals|frequency|source|start|end|begins|ends)\b"
)
# What a log's date is that of. Stems, since German joins its words and Indonesian adds prefixes.
OF_ORDERING = _within(
    r"order|invoice|created|placed|purchase|\bsale\b|\bsold|transa|pesan|dibuat|faktur|nota\b|bestell"
    r"|auftrag|commande|pedido"
)
OF_PAYMENT = _within(r"paid|pay|bayar|zahl|paiement|pago")
OF_LATER_STEPS = _within(
    r"\bdue\b|ship|deliver|dispatch|fulfil|complet|settl|cancel|refund|updat|modif|expir|tempo\b|kirim"
    r"|selesai|batal|liefer|versand|fallig|livraison|entrega|envio"
)
ENDS_A_WEEK = _within(
    r"\b(week|wk|w) ?(ending|ended|end date)\b|^(week|wk) end$|^w e( date)?$|\bend of (the )?week"
    r"|(minggu|pekan) berakhir|akhir (minggu|pekan)|fin de (la )?sema[ni]|woche bis"
)
IS_COVER = _whole(
    r"(table of )?contents?|toc|index|cover( (page|sheet))?|notes?|read ?me|about|info(rmation)?"
    r"|metadata|instructions|daftar isi|sampul|petunjuk|keterangan|inhalt|sommaire|indice"
)
IS_SOLD_OUT = _within(
    r"\b(stock ?outs?|sold ?out|out ?of ?stock|oos|no stock|(stok|stock) (habis|kosong)|habis"
    r"|kehabisan|ausverkauft|rupture|agotado|esgotado)\b"
)
NOT_MARKED = _set("0 0.0 0,0 false no n tidak nein non nao -")


def name_words(name: str) -> list[str]:
    """The words of a column's name, however they are joined: OrderDate, order_date."""
    return re.findall(r"[^\W\d_]+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))


_QUALIFIERS = _NUMBERING | _set("ke of the name nama id fiscal calendar iso")


def names_only(name: str, vocabulary: frozenset[str]) -> bool:
    """Whether a name is such a word and no more: "Week no." is, "Sales per week" is not."""
    name = re.sub(r"[(\[].*", "", name)
    found = [] if any(map(str.isdigit, name)) else name_words(name)  # "Week 1" is a series
    return any(word in vocabulary for word in found) and all(
        word in vocabulary or word in _QUALIFIERS for word in found
    )


def mentions(name: str, vocabulary: frozenset[str]) -> bool:
    return any(word in vocabulary for word in name_words(name))


def names_id(name: str) -> bool:
    """Whether a name is that of an id: "Store" and "RegionID" are, "Store sales" is not."""
    if any(character.isdigit() for character in name):
        return False  # "Store 1" is a series
    found = name_words(name)
    return names_only(name, ID) or found[-1:] in (["id"], ["code"]) or found[:1] == ["kode"]


def names_document(name: str) -> bool:
    """Whether a name is that of an invoice's number: "No. Nota" is, "Number of orders" is not."""
    found = set(name_words(name))
    return bool(found & _DOCUMENT) and found <= _DOCUMENT | _NUMBERING | {"id", "code", "kode"}
