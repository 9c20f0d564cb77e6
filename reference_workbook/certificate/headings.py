"""Column headings: the other headings by which an imported table may call each column of Points."""

from drg_excel.inputs.binding.sheet_tables import OTHER_HEADINGS
from reference_workbook.certificate.common import leave_unprinted
from reference_workbook.kit import Column, Tab

WIDTHS = {"A": 20, "B:E": 40}

_LANGUAGES = ("English", "German", "French", "Spanish")
# Words with two usual meanings are left out: Value, Actual, Standard, Limit, Error, Accuracy, Result.
_HEADINGS = {
    "Point": (
        "Test point; Test; Description; Label; Step; Calibration point",
        "Prüfpunkt; Messpunkt; Kalibrierpunkt; Punkt; Bezeichnung",
        "Point de mesure; Point d'essai; Point d'étalonnage; Désignation",
        "Punto; Punto de prueba; Punto de medida; Punto de calibración; Descripción",
    ),
    "Unit": ("Units; UoM", "Einheit", "Unité", "Unidad; Unidades"),
    "Nominal": (
        "Nominal value; Applied; Applied value; Reference; Reference value; Ref; Standard value; Set point; Target",
        "Sollwert; Soll; Nennwert; Nennmaß; Referenz; Referenzwert; Bezugswert; Richtiger Wert",
        "Valeur nominale; Valeur appliquée; Référence; Valeur de référence; Valeur étalon; Consigne",
        "Valor nominal; Valor aplicado; Referencia; Valor de referencia; Valor patrón",
    ),
    "Tolerance": (
        "± Tolerance; Tolerance ±; +/- Tolerance; Tolerance +/-; Tol; Tol.; MPE; Maximum permissible error",
        "Toleranz; Fehlergrenze; Zulässige Abweichung; Grenzabweichung",
        "Tolérance; EMT; Erreur maximale tolérée",
        "Tolerancia; EMP; Error máximo permitido",
    ),
    "Lower limit": (
        "Min; Min.; Minimum; Low limit; Lower; LSL",
        "Untere Grenze; Untergrenze; Unterer Grenzwert",
        "Limite inférieure; Limite basse; Mini",
        "Límite inferior; Mínimo; Mín",
    ),
    "Upper limit": (
        "Max; Max.; Maximum; High limit; Upper; USL",
        "Obere Grenze; Obergrenze; Oberer Grenzwert",
        "Limite supérieure; Limite haute; Maxi",
        "Límite superior; Máximo; Máx",
    ),
    "Reading": (
        "As left; As-left; Measured; Measured value; Indicated; Indicated value; Indication; UUT; UUT reading; DUT;"
        " DUT reading",
        "Messwert; Istwert; Ist; Anzeige; Anzeigewert; Prüfling; Nach Justage; Nach Justierung",
        "Valeur mesurée; Mesure; Lecture; Valeur lue; Valeur indiquée; Après ajustage",
        "Lectura; Valor medido; Medido; Indicación; Valor indicado; Después del ajuste",
    ),
    "Uncertainty": (
        "U; U95; U k=2; Expanded uncertainty; Exp. uncertainty; Measurement uncertainty; Unc; Unc.",
        "Messunsicherheit; Erweiterte Messunsicherheit; Unsicherheit; MU",
        "Incertitude; Incertitude élargie; Incertitude de mesure",
        "Incertidumbre; Incertidumbre expandida; Incertidumbre de medida",
    ),
    "k": ("Coverage factor; k factor", "Erweiterungsfaktor", "Facteur d'élargissement", "Factor de cobertura"),
    "EOPR": ("Reliability; In-tolerance probability", "Zuverlässigkeit", "Fiabilité", "Fiabilidad"),
    "Function": ("Parameter; Quantity", "Funktion; Messgröße", "Fonction; Grandeur", "Función; Magnitud"),
    "As found": (
        "As-found; As received; Before adjustment",
        "Vor Justage; Vor Justierung; Eingangswert",
        "Avant ajustage",
        "Antes del ajuste",
    ),
    "% of reading": (
        "% reading; % rdg; % of rdg; Tolerance % of reading",
        "% vom Messwert; % v. Mw.",
        "% de la lecture; % lecture",
        "% de la lectura; % de lectura",
    ),
    "% of range": (
        "% range; % rng; % FS; % of full scale; Tolerance % of range",
        "% vom Messbereich; % vom Bereich; % vom Endwert",
        "% de la gamme; % du calibre",
        "% del rango; % de rango",
    ),
    "Range": ("Full scale", "Messbereich; Bereich; Endwert", "Gamme; Calibre", "Rango; Alcance"),
    "CMC": ("Best uncertainty", "Kleinste angebbare Messunsicherheit", "Meilleure incertitude", "Mejor incertidumbre"),
    "Degrees of freedom": (
        "DoF; df; veff; νeff; Effective degrees of freedom",
        "Freiheitsgrade",
        "Degrés de liberté",
        "Grados de libertad",
    ),
    # A calculated column takes no input, so that u is refused and not taken for U.
    "Standard u": ("u; Standard uncertainty", "Standardunsicherheit", "Incertitude-type", "Incertidumbre típica"),
}


def write(tab: Tab) -> None:
    tab.title(
        "Column headings",
        "A table that drg-excel imports may call the columns of Points by any of these. Standard u is calculated, so a"
        " table that has it is refused: give the expanded uncertainty.",
    )
    by_language = zip(_LANGUAGES, zip(*_HEADINGS.values(), strict=True), strict=True)
    table = tab.table(
        Column("Column", values=list(_HEADINGS)), *(Column(language, values=words) for language, words in by_language)
    )
    tab.name(OTHER_HEADINGS, f"A{table.top}:E{table.bottom}")
    leave_unprinted(tab)
