import pytest
from support import catalogue, series_of

from winterscli import WintersError

WORDS = {
    "gb18030": "牛奶 面包 鸡蛋 茶叶 苹果 大米 酱油 啤酒",
    "cp1255": "חלב לחם ביצים גבינה תפוח אורז שמן קפה",
    "cp1256": "حليب خبز بيض جبنة تفاح أرز زيت قهوة",
    "cp1251": "Молоко Хлеб Яйца Сыр Яблоки Рис Масло Кофе",
    "cp1253": "Γάλα Ψωμί Αυγά Τυρί Μήλα Ρύζι Λάδι Καφές",
    "cp932": "牛乳 パン たまご チーズ りんご 醤油 ビール 緑茶",
    "cp949": "우유 식빵 계란 치즈 사과 간장 맥주 녹차",
    "cp874": "นมสด ขนมปัง ไข่ไก่ เนยแข็ง มะม่วง ข้าวสาร น้ำมัน กาแฟ",
    "cp1252": "Été Café Crème Maçã Größe Øl Piña Åmål",
}


@pytest.mark.parametrize("encoding", WORDS)
def test_names_in_a_code_page_are_read_rightly_or_refused_with_the_right_one(file, encoding):
    words = WORDS[encoding].split()
    for count in range(1, len(words) + 1):
        path = file(catalogue(dict.fromkeys(words[:count], (1, 2, 3))).encode(encoding))
        try:
            assert list(series_of(path)) == words[:count]
        except WintersError as error:
            assert f'{encoding} ("{words[0]}' in str(error)


def test_an_error_in_a_guessed_code_page_names_the_flag(cli, file):
    path = file("month;n\n2020-01;5 zł\n2020-02;6 zł\n".encode("cp1250"))
    assert "--encoding" in cli("inspect", path, code=1).err
