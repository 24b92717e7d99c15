"""The words of headings and comments, in English."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise

# Each English word or phrase, with its Korean, Japanese and Chinese forms; then, after the bar, European ones. Those
# may be joined into one word, as German does.
_FOREIGN = {
    "frequency": "주파수 진동수 周波数 振動数 频率 頻率 | frequenz frequence frecuencia frequenza frequencia "
    "frekans частота",
    "period": "주기 周期 週期 | periode periodo период",
    "wavelength": "파장 波長 波长 | wellenlange",
    "velocity": "속도 速度 波速度 波速 速率 | geschwindigkeit vitesse velocidad velocita velocidade скорость",
    "ellipticity": "타원율 楕円率 椭圆率 橢圓率 | elliptizitat ellipticite elipticidad ellitticita elipticidade "
    "эллиптичность",
    "slowness": "느리기 스로우니스 スローネス 慢度 | langsamkeit lenteur lentitud lentezza медленность",
    "phase": "위상 位相 相位 相 | phasen fase фазовая",
    "group": "그룹 군 群 | gruppen groupe grupo gruppo групповая",
    "love": "러브 ラブ ラヴ 勒夫 拉夫 洛夫 乐夫 樂甫 乐甫 | лява",
    "rayleigh": "레일리 レイリー レーリー 瑞利 瑞雷 雷利 | рэлея релея",
    "wave": "표면파 파 表面波 面波 波 | wellen welle ondes onde ondas onda волны волна волн",
    "dispersion": "분산 分散 频散 頻散 | dispersions dispersione dispersao дисперсионная",
    "curve": "곡선 曲線 曲线 | kurve courbe curva кривая",
    "mode": "모드 차수 阶次 階次 モード 次数 模态 模態 模式 振型 阶数 階數 | modus modo мода моды",
    "fundamental": "기본 基本 基阶 基階 | grund fondamental fondamentale основная фундаментальная",
    "higher": "고차 高次 高阶 高階 | hohere hoherer ober superieur superior superiore высшая",
    "order": "차 次 阶 階 |",
    "first": "一 | erste erster premier primer primo первая",
    "second": "二 | zweite zweiter deuxieme вторая",
    "std": "표준편차 오차 標準偏差 誤差 标准差 标准偏差 標準差 误差 | standardabweichung fehler "
    "erreur errore desviacion погрешность ско",
    "mean": "평균 平均 | mittlere moyenne media",
    "thickness": "층두께 두께 층후 層厚 厚さ 层厚 厚度 | machtigkeit dicke epaisseur espesor spessore "
    "espessura мощность толщина",
    "depth": "깊이 심도 深さ 深度 埋深 | tiefe teufe profondeur profundidad profondita profundidade глубина",
    "top": "상단 상부 上端 上面 顶 頂 | oberkante toit techo tetto кровля",
    "bottom": "하단 하부 下端 下面 底 | unterkante подошва",
    "layer": "지층 층 地層 層 层 | schicht couche capa strato camada слой слоя",
    "density": "밀도 密度 | dichte densite densidad densita densidade плотность",
    "unit weight": "단위중량 単位体積重量 重度 容重 | wichte",
    "shear": "전단 횡파 せん断 剪切 剪力 横波 橫波 | scher cisaillement corte taglio поперечных",
    "compressional": "압축 종파 縦波 纵波 縱波 压缩 壓縮 | kompressions compression продольных",
    "poisson": "포아송 푸아송 ポアソン 泊松 柏松 | poissonzahl пуассона",
    "ratio": "비 比 定数 | coefficient coeficiente коэффициент",
    "damping": "감쇠 減衰 阻尼 | dampfung amortissement amortiguamiento smorzamento затухание",
    "half space": "반무한 半無限 半无限 半空间 半空間 | halbraum",
    "time": "시간 時間 时间 時刻 | times zeit temps tiempo tempo время",
    "elapsed": "경과 経過 经过 經過 | verstrichene ecoule transcurrido trascorso decorrido прошедшее",
    "sample": "샘플 サンプル 采样点 | echantillon muestra campione отсчет",
    "number": "번호 번 番号 编号 編號 序号 号 號 | nummer numero номер",
    "name": "이름 명 名称 名前 名稱 名 | nom nombre nome имя",
    "station": "관측점 관측소 측점 観測点 測点 测点 台站 測站 点 | estacion stazione станция",
    "receiver": "수신기 수진기 지오폰 受振器 受振点 检波器 檢波器 | geophon recepteur geofono приемник",
    "channel": "채널 チャンネル チャネル 通道 道 | kanal canal canale канал",
    "source": "진원 송신원 震源 起振点 炮点 | quelle fuente sorgente источник",
    "coordinate": "좌표 座標 坐标 | koordinate coordonnee coordenada координата",
    "distance": "거리 위치 距離 距离 位置 | abstand distancia distanza расстояние",
    "east": "동 東 东 | rechtswert ostwert este est",
    "north": "북 北 | hochwert nordwert norte nord",
    "latitude": "위도 緯度 纬度 北緯 北纬 | breite breitengrad latitud latitudine широта",
    "longitude": "경도 経度 经度 經度 東経 东经 | langengrad longitud longitudine долгота",
    "elevation": "표고 고도 標高 高程 海拔 | hohe altitud cota quota высота",
    "m": "미터 メートル 公尺 米 | м",
    "km": "千米 公里 | км",
    "cm": "厘米 | см",
    "ft": "피트 フィート 英尺 | fuss pieds pies",
    "s": "초 秒 | с сек",
    "ms": "밀리초 ミリ秒 毫秒 | мс",
    "hz": "헤르츠 ヘルツ 赫兹 赫茲 | гц hertz",
    "kg": "千克 | кг",
    "g": "克 | г",
    "deg": "도 度 |",
}
_SYMBOLS = "ρνλσμ"
_PHRASES = {  # whose words mean something else apart
    r"(longueur d|longitud de|lunghezza d|comprimento de) ond[ae]|длина волны": "wavelength",
    r"ecart type|desviacion (estandar|tipica)|deviazione standard|desvio padrao": "std",
    r"(стандартное|среднеквадратичное|среднеквадратическое) отклонение": "std",
    r"masse volumique|massa (volumica|especifica)": "density",
    r"poids volumique|peso (especifico|specifico|unitario)|удельныи вес": "unit weight",
}
_JOINING = {"de", "des", "del", "della", "delle", "di", "du", "der", "la", "of", "the"}


def _folded(text: str) -> str:
    """In lower case, with no accents, and with one form of each letter and digit."""
    apart = unicodedata.normalize("NFKD", text).casefold()
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", apart))


def _dictionary(side: int) -> dict[str, str]:
    """The English for each term on one side of the bar. Longer terms come first, so that they are matched first."""
    english = {_folded(term): word for word, terms in _FOREIGN.items() for term in terms.split("|")[side].split()}
    return {term: english[term] for term in sorted(english, key=len, reverse=True)}


_ASIAN = _dictionary(0)
_EUROPEAN = _dictionary(1)
_KANA = re.compile("[\u3040-\u30ff]+")
_ASIAN_TERM = re.compile("|".join(_ASIAN))
_STEM = "|".join(term for term in _EUROPEAN if len(term) > 3)
_COMPOUND = re.compile(f"(love|rayleigh|{_STEM})({_STEM}|mode)({_STEM})?")
_TOKEN = re.compile(rf"[a-z]+|[0-9]+|[{_SYMBOLS}]|[^\W_a-z0-9{_SYMBOLS}]+")


def _translated(token: str) -> str:
    compound = None if token in _EUROPEAN else _COMPOUND.fullmatch(token)
    parts = compound.groups("") if compound else (token,)
    return " ".join(_EUROPEAN.get(part, part) for part in parts)


@lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    """Its words and numbers, in English where they are known: `S波速度` is `s velocity`."""
    text = _folded(text).replace("%", " pct ")
    text = _ASIAN_TERM.sub(lambda found: f" {_ASIAN[found[0]]} ", text)
    text = " ".join(_TOKEN.findall(text))
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text)
    return tuple(word for token in text.split() for word in _translated(token).split() if word not in _JOINING)


def is_known_script(word: str) -> bool:
    return word.isascii() or word in _SYMBOLS


def squash(text: str) -> str:
    """Lower-case letters and digits only, so that `Vs (m/s)`, `vs_m_s` and `V_S [m/s]` are alike."""
    return "".join(c for c in _folded(text).replace("%", "pct") if c.isalnum())


def has_foreign_term(text: str) -> bool:
    """Whether it has a known word of several letters, not all ASCII, which a wrong encoding would have spoilt."""
    for term in _ASIAN_TERM.findall(text):
        if len(term) > 1 and not _KANA.fullmatch(term):  # EUC-JP and the Chinese code page share their kana
            return True
    words = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not word.isascii()]
    if any(_translated(_folded(word)) != _folded(word) for word in words):
        return True
    return any(re.fullmatch(phrase, _folded(pair)) for phrase in _PHRASES for pair in _foreign_phrases(text))


def _foreign_phrases(text: str) -> list[str]:
    """The pairs of neighbouring words that are not all ASCII."""
    pairs = map(" ".join, pairwise(re.findall(r"[^\W\d_]+", text)))
    return [pair for pair in pairs if not pair.isascii()]
