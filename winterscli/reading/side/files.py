"""The columns of each side file, with the headings that exports give them."""

from dataclasses import replace

from winterscli.reading.side.columns import Column, Holds, Several, SideFile
from winterscli.reading.side.headings import bare
from winterscli.reading.side.lead_times import UNIT_WORDS, is_deviation, is_lead_time

_OF_UNITS = "qty qnty quantity quantities units unit pcs pieces ea total of jumlah jml kuantitas"
_OF_DATES = "date dates dt tanggal tgl of the event holiday promo promotion campaign acara libur"

ON_HAND = Column(
    "on_hand",
    Holds.NUMBERS,
    names="on_hand, stock on hand, qty on hand, in stock, stock, stok, sisa stok",
    synonyms="end inventory, ending inventory, closing inventory, closing stock, ending stock, "
    "end stock, closing balance, ending balance, closing, inventory on hand, on hand balance, "
    "onhand, onhandqty, in hand, stock in hand, soh, qoh, oh, inventory, stock balance, "
    "inventory balance, physical stock, physical inventory, unrestricted, unrestricted stock, "
    "unrestricted use stock, available, available stock, available inventory, avail, free stock, "
    "stok akhir, stock akhir, saldo akhir, persediaan akhir, akhir, stok saat ini, stok sekarang, "
    "stok tersedia, stok gudang, stok fisik, saldo stok, sisa stock, sisa barang, persediaan, "
    "tersedia, sisa, saldo, balance, bestand, lagerbestand, existencias, estoque, voorraad, "
    "qty, quantity, total qty, total quantity, jumlah, jumlah barang, kuantitas",
    filler=f"{_OF_UNITS} current level levels",
    needed=True,
    several=Several.IF_NAMED,
)
ON_ORDER = Column(
    "on_order",
    Holds.NUMBERS,
    names="on_order, qty on order, open po, in transit, dalam pesanan, dipesan",
    synonyms="onorder, on po, on purchase order, open purchase orders, outstanding po, pending po, "
    "po outstanding, intransit, transit, inbound, incoming, due in, on the way, pipeline, "
    "scheduled receipts, dalam perjalanan, dalam pengiriman, sedang dipesan, sisa po, "
    "po belum diterima",
    filler=f"{_OF_UNITS} stock inventory stok barang w wk week",
    several=Several.IF_NUMBERED,
)
LEAD_TIME = Column(
    "lead_time",
    Holds.NUMBERS,
    synonyms="leadtime, lead, lt, delivery time, delivery lead time, replenishment time, "
    "replenishment lead time, waktu tunggu, waktu kirim, waktu pengiriman, lama pengiriman, "
    "lama kirim",
    filler=f"{UNIT_WORDS} supplier vendor purchase order planned average avg pemasok",
    is_name=is_lead_time,
)
SERVICE = Column(
    "service",
    Holds.NUMBERS,
    names="service, service level",
    synonyms="cycle service level, csl, tingkat layanan, tingkat pelayanan",
    filler="target pct percent",
)
PACK = Column(
    "pack",
    Holds.NUMBERS,
    names="pack, pack size, case pack, case qty, kemasan",
    synonyms="order multiple, per case, per pack, per carton, per box, case size, carton size, "
    "rounding value, isi karton, isi dus, isi kemasan, isi per karton, isi per dus, isi per box, "
    "kelipatan order",
    filler="qty quantity units pcs",
)
MINIMUM = Column(
    "minimum",
    Holds.NUMBERS,
    names="minimum, minimum order, min order, min order qty, moq",
    synonyms="minimum lot size, minimum purchase, min purchase, minimal order, minimal pesanan, "
    "minimum pesanan, minimal pemesanan, minimum pemesanan, minimal pembelian, minimum pembelian",
    filler=f"{_OF_UNITS} supplier vendor",
)
# A bad cell in one of these fails its item. In one of FURTHER_TERMS it is only left out.
BASIC_TERMS = (ON_HAND, ON_ORDER, LEAD_TIME, SERVICE, PACK, MINIMUM)


def _exactly(key: str, synonyms: str, filler: str) -> Column:
    """Brackets count too: "Maximum (weeks)" and "Holding cost (year)" are something else."""
    return Column(
        key,
        Holds.NUMBERS,
        synonyms=synonyms,
        filler=filler,
        is_name=lambda title: bare(title) == bare(key),
        offered_only=True,
    )


LEAD_TIME_SD = Column(
    "lead_time_sd",
    Holds.NUMBERS,
    synonyms="lead time std, lead time stdev, lead time std dev, lead time deviation, "
    "lead time standard deviation, lead time variability, lt sd, lt std, lt stdev",
    filler=f"{UNIT_WORDS} of",
    is_name=is_deviation,
    offered_only=True,
)
FILL_RATE = _exactly("fill_rate", "fillrate, tingkat pemenuhan", "target pct percent")
HOLDING_COST = _exactly(
    "holding_cost", "carrying cost, storage cost, biaya simpan, biaya penyimpanan", "unit per"
)
SHORTAGE_COST = _exactly(
    "shortage_cost",
    "stockout cost, stock out cost, backorder cost, lost sale cost, biaya kekurangan",
    "unit per",
)
MAXIMUM = _exactly(
    "maximum", "max, order up to, maks, maksimum, maksimal", f"{_OF_UNITS} stock stok level"
)
FURTHER_TERMS = (FILL_RATE, HOLDING_COST, SHORTAGE_COST, LEAD_TIME_SD, MAXIMUM)

DUE = Column(
    "due",
    Holds.DATES,
    names="due, due date",
    synonyms="eta, delivery, arrival, arrives, expected, expected delivery, expected arrival, "
    "expected receipt, promised, promised delivery, confirmed delivery, receipt, tiba, datang, "
    "kedatangan, terima, penerimaan, jatuh tempo, liefertermin, lieferdatum, fecha entrega",
    vague="date, period, month, week, day, tanggal, tgl, periode, bulan, minggu, tanggal kirim, "
    "tanggal pengiriman, datum, fecha",
    filler="date dt period month week on of estimated est planned scheduled tanggal tgl perkiraan "
    "estimasi rencana jadwal de",
    needed=True,
)
QUANTITY = Column(
    "quantity",
    Holds.NUMBERS,
    names="quantity",
    synonyms="open, outstanding, remaining, pending, due, still to be delivered, "
    "to receive, sisa, sisa pesanan, belum diterima, offene menge",
    vague="qty, qnty, units, pcs, order, ordered, on order, in transit, incoming, inbound, "
    "expected, delivery, receipt, scheduled, jumlah, jml, kuantitas, pesanan, dipesan, menge, "
    "cantidad",
    filler=f"{_OF_UNITS} po barang",
    needed=True,
)
RECEIPTS = SideFile("--receipts", (DUE, QUANTITY), may_be_empty=True)

EVENT = Column(
    "name",
    Holds.NAMES,
    names="name, event, event name, holiday, nama, acara, kegiatan, nama acara",
    synonyms="holidays, events, public holiday, is holiday, festival, occasion, promotion, promo, "
    "campaign, title, subject, summary, hari libur, libur, hari libur nasional, libur nasional, "
    "hari raya, hari besar, perayaan, peringatan, peristiwa, promosi, description, desc, label, "
    "keterangan, ket, deskripsi, uraian, feiertag, bezeichnung, nombre, descripcion, nom",
    filler="name description desc title of the nama keterangan",
    needed=True,
)
START = Column(
    "start",
    Holds.DATES,
    names="start, start date, from, begin, date, ds, mulai, tanggal mulai, tanggal",
    synonyms="starts, starting, begins, valid from, first day, start time, dtstart, holiday date, "
    "event date, promo date, calendar date, dates, day, datetime, tgl, tanggal libur, tgl libur, "
    "tanggal acara, tanggal kegiatan, hari tanggal, hari tgl, awal, dari, periode awal, datum, "
    "fecha",
    filler=_OF_DATES,
    needed=True,
)
END = Column(
    "end",
    Holds.DATES,
    names="end, end date, to, until, selesai, tanggal selesai, sampai, akhir",
    synonyms="ends, ending, finish, stop, through, thru, till, valid to, valid until, last day, "
    "end time, berakhir, hingga, sampai dengan, s/d, periode akhir",
    filler=_OF_DATES,
)
# Prophet's windows around a holiday.
DAYS_BEFORE = Column("days_before", Holds.NUMBERS, synonyms="lower window, hari sebelum")
DAYS_AFTER = Column("days_after", Holds.NUMBERS, synonyms="upper window, hari sesudah")
EVENTS = SideFile("--events", (EVENT, START, END, DAYS_BEFORE, DAYS_AFTER))

_OF_ITEMS = "item items product article material sku part barang produk"
NAME = Column(
    "name",
    Holds.ANYTHING,
    names="name, item name, product name, nama, nama barang, nama produk",
    synonyms="description, desc, short text, title, deskripsi, bezeichnung, artikelbezeichnung, "
    "nombre, descripcion, designation, nom",
    filler=_OF_ITEMS,
)
SUPPLIER = Column(
    "supplier",
    Holds.ANYTHING,
    names="supplier, supplier name, vendor, vendor name, pemasok",
    synonyms="suplier, lieferant, proveedor, fournisseur",
    filler="name nama main primary preferred default",
)
PRICE = Column(
    "price",
    Holds.NUMBERS,
    names="price, unit price, selling price, harga, harga jual",
    synonyms="sales price, sale price, sell price, retail price, list price, rrp, preis, "
    "verkaufspreis, precio, prix",
    filler=f"{_OF_ITEMS} unit per satuan",
)
COST = Column(
    "cost",
    Holds.NUMBERS,
    names="cost, unit cost, cost price, harga beli, hpp",
    synonyms="purchase price, purchase cost, buying price, buy price, standard cost, std cost, "
    "landed cost, average cost, harga pokok, harga modal, einkaufspreis, costo, coste",
    filler=f"{_OF_ITEMS} unit per satuan",
)
REPLACES = Column(
    "replaces",
    Holds.ANYTHING,
    names="replaces, predecessor, supersedes, menggantikan",
    synonyms="predecessors, successor of, successor to, replacement for, pengganti dari",
    filler=f"{_OF_ITEMS} id code",
)
LIKE = Column(
    "like",
    Holds.ANYTHING,
    names="like, like item, similar to, mirip",
    synonyms="similar, analog, analogue, seperti",
    filler=f"{_OF_ITEMS} id code",
)
FACTOR = Column("factor", Holds.NUMBERS, names="factor, faktor", synonyms="like factor")
LAUNCH = Column(
    "start",
    Holds.DATES,
    names="start, start date, launch, launch date, mulai, tanggal mulai",
    synonyms="starts, phase in, on sale from, available from, introduction, first period",
    filler="date month week period sale sales of tanggal tgl",
)
LAST_SALE = Column(
    "end",
    Holds.DATES,
    names="end, end date, selesai, tanggal selesai",
    synonyms="ends, phase out, end life, eol, discontinued, discontinue, delist, on sale until, "
    "available until, berakhir",
    filler="date month week period sale sales of on tanggal tgl",
)
_TERMS = (LEAD_TIME, SERVICE, PACK, MINIMUM, *FURTHER_TERMS)
ITEMS = SideFile(
    "--items", (NAME, SUPPLIER, PRICE, COST, REPLACES, LIKE, FACTOR, LAUNCH, LAST_SALE, *_TERMS)
)
_ORDER_DUE = Column(
    "due",
    Holds.DATES,
    names=DUE.names,
    synonyms="eta, expected delivery, expected arrival, next delivery, arrival, tiba, kedatangan",
    filler=DUE.filler,
    offered_only=True,
)
_OF_BUYING = tuple(replace(column, offered_only=True) for column in (SUPPLIER, COST))
STOCK = SideFile("--stock", (*BASIC_TERMS, *FURTHER_TERMS, _ORDER_DUE, *_OF_BUYING))

PERIOD = Column(
    "period",
    Holds.DATES,
    names="period, periods, periode",
    synonyms="month, week, date, day, quarter, when, bulan, minggu, tanggal, tgl",
    needed=True,
)
CHANGES = (
    Column("value", Holds.NUMBERS, names="value, nilai", synonyms="set, new value, new forecast"),
    Column("add", Holds.NUMBERS, names="add, tambah, tambahan", synonyms="plus, extra units"),
    Column(
        "percent", Holds.NUMBERS, names="percent, pct, persen", synonyms="percentage, persentase"
    ),
)
REASON = Column(
    "reason", Holds.ANYTHING, names="reason, alasan, comment, note, keterangan, catatan"
)
OVERRIDES = SideFile("--overrides", (PERIOD, *CHANGES, REASON), may_be_empty=True)

SIDE_FILES = (STOCK, RECEIPTS, EVENTS, ITEMS, OVERRIDES)
