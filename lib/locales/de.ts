import type { Locale } from '../core/errors/english';

/** German. Model-translated. */
export const de: Locale = {
  required: 'Geben Sie für dieses Feld einen Wert an.',
  null: 'Geben Sie einen anderen Wert als „null“ an.',
  blank: 'Geben Sie einen Text ein.',
  unknown: 'Entfernen Sie dieses Feld: Es ist hier nicht vorgesehen.',
  immutable: 'Lassen Sie dieses Feld, wie es ist: Es kann nicht geändert werden.',

  invalid: 'Geben Sie einen gültigen Wert an.',
  'invalid.object': 'Geben Sie ein Objekt mit benannten Feldern an.',
  'invalid.text': 'Geben Sie den Wert als Text an.',
  'invalid.email': 'Geben Sie eine E-Mail-Adresse ein, zum Beispiel name@example.com.',
  'invalid.slug': 'Verwenden Sie nur die Buchstaben A bis Z, Ziffern, Bindestriche und Unterstriche.',
  'invalid.unicode_slug': 'Verwenden Sie nur Buchstaben, Ziffern, Bindestriche und Unterstriche.',
  'invalid.url': 'Geben Sie eine vollständige URL ein, die mit einem dieser Präfixe beginnt: {schemes}.',
  'invalid.pattern': 'Geben Sie den Text im erwarteten Format ein.',
  'invalid.uuid': 'Geben Sie eine UUID aus 32 Hexadezimalziffern ein.',
  'invalid.ip': 'Geben Sie eine IPv4- oder IPv6-Adresse ein.',
  'invalid.ipv4': 'Geben Sie eine IPv4-Adresse ein, zum Beispiel 192.0.2.1.',
  'invalid.ipv6': 'Geben Sie eine IPv6-Adresse ein, zum Beispiel 2001:db8::1.',
  'invalid.integer': 'Geben Sie eine ganze Zahl ein.',
  'invalid.unsafe_integer': 'Geben Sie eine ganze Zahl zwischen -9007199254740991 und 9007199254740991 ein.',
  'invalid.big_integer': 'Geben Sie eine ganze Zahl ein, große Zahlen als Text.',
  'invalid.number': 'Geben Sie eine Zahl ein, zum Beispiel 12.5.',
  'invalid.boolean': 'Geben Sie true oder false ein.',
  'invalid.date': 'Geben Sie ein gültiges Datum im Format {format} ein.',
  'invalid.time': 'Geben Sie eine gültige Uhrzeit im Format {format} ein.',
  'invalid.datetime': 'Geben Sie ein gültiges Datum mit Uhrzeit im Format {format} ein.',
  'invalid.duration': 'Geben Sie eine Dauer im Format {format} ein.',
  'invalid.json': 'Geben Sie gültiges JSON an.',
  'invalid.file': 'Laden Sie eine Datei per multipart/form-data hoch.',

  min_length: 'Verwenden Sie mindestens {min_length} Zeichen.',
  max_length: 'Verwenden Sie höchstens {max_length} Zeichen.',
  null_characters_not_allowed: 'Entfernen Sie das NUL-Zeichen (U+0000).',
  surrogate_characters_not_allowed: 'Entfernen Sie das unvollständige Unicode-Zeichen.',

  min_value: 'Geben Sie mindestens {min_value} ein.',
  max_value: 'Geben Sie höchstens {max_value} ein.',
  max_string_length: 'Geben Sie eine kürzere Zahl ein.',
  max_digits: {
    one: 'Verwenden Sie insgesamt höchstens {max_digits} Ziffer.',
    other: 'Verwenden Sie insgesamt höchstens {max_digits} Ziffern.',
  },
  max_decimal_places: {
    one: 'Verwenden Sie höchstens {max_decimal_places} Dezimalstelle.',
    other: 'Verwenden Sie höchstens {max_decimal_places} Dezimalstellen.',
  },
  max_whole_digits: {
    one: 'Verwenden Sie höchstens {max_whole_digits} Ziffer vor dem Dezimalpunkt.',
    other: 'Verwenden Sie höchstens {max_whole_digits} Ziffern vor dem Dezimalpunkt.',
  },

  datetime: 'Geben Sie ein Datum ohne Uhrzeit ein.',
  make_aware:
    'Ergänzen Sie einen UTC-Versatz: In der Zeitzone {timezone} entfällt diese Uhrzeit oder kommt doppelt vor.',
  overflow: 'Geben Sie einen Wert im unterstützten Bereich ein.',

  invalid_choice: 'Wählen Sie eine dieser Optionen: {choices}.',
  not_a_list: 'Geben Sie eine Liste an.',
  not_a_dict: 'Geben Sie ein Objekt aus Schlüsseln und Werten an.',
  empty: 'Geben Sie mindestens einen Eintrag an.',
  'min_length.list': {
    one: 'Geben Sie mindestens {min_length} Eintrag an.',
    other: 'Geben Sie mindestens {min_length} Einträge an.',
  },
  'max_length.list': {
    one: 'Geben Sie höchstens {max_length} Eintrag an.',
    other: 'Geben Sie höchstens {max_length} Einträge an.',
  },

  'empty.file': 'Laden Sie eine Datei hoch, die nicht leer ist.',
  no_name: 'Laden Sie eine Datei mit Dateinamen hoch.',
  max_size: 'Laden Sie eine Datei mit höchstens {max_size} Byte hoch.',
  invalid_mime_type: 'Laden Sie eine Datei mit einem dieser Typen hoch: {mime_types}.',
  invalid_image: 'Laden Sie ein Bild hoch, zum Beispiel eine PNG- oder JPEG-Datei.',

  unique: 'Dieser Wert ist bereits vergeben. Wählen Sie einen anderen.',
  'unique.together': 'Diese Kombination der Felder {field_names} ist bereits vergeben. Ändern Sie eines davon.',
  'unique.repeat': 'Ein vorheriger Eintrag hat denselben Wert. Ändern oder entfernen Sie einen der beiden.',
  does_not_exist: 'Zu diesem Schlüssel gibt es keinen Eintrag. Verweisen Sie auf einen vorhandenen.',
  incorrect_type: 'Geben Sie einen Schlüssel des richtigen Typs an.',
  no_match: 'Geben Sie einen Link zu einer Ressource dieser API an.',
  incorrect_match: 'Geben Sie einen Link zu einer Ressource der richtigen Art an.',

  max_depth: 'Verschachteln Sie die Eingabe weniger tief: Die Grenze (limits.maxDepth) liegt bei {max_depth}.',
  max_items: 'Senden Sie weniger Einträge: Die Grenze (limits.maxItems) liegt bei {max_items}.',
  max_errors:
    'Beheben Sie diese Fehler und versuchen Sie es erneut: Die Prüfung endete an der Grenze (limits.maxErrors) von {max_errors}.',

  'invalid.constraint': 'Ändern Sie diese Werte: Die Datenbank lässt diese Kombination nicht zu.',
  out_of_scope: 'Wählen Sie andere Werte: Nach dieser Änderung hätten Sie keinen Zugriff mehr auf das Objekt.',
  'invalid.type': 'Geben Sie einen Wert vom JSON-Typ {type} an.',
  'invalid.uuid_version': 'Geben Sie eine UUID der Version {version} ein.',
  'invalid.encoding': 'Speichern Sie die Datei als UTF-8: Einige Zeichen in dieser Zeile waren nicht lesbar.',
  'invalid.columns': 'Behalten Sie nur eine Spalte für {field_name}: Mehrere Überschriften bezeichnen dieses Feld.',
  'invalid.headers':
    'Beginnen Sie die Tabelle mit einer Zeile von Überschriften wie {field_names}: Keine ihrer Überschriften bezeichnet ein Feld.',
  'invalid.mismatch': 'Wählen Sie einen Wert, der zu den anderen Werten gehört: Dieser gehört nicht dazu.',
  'invalid.base64': 'Geben Sie die Bytes als Base64-Text an.',
  'max_length.bytes': {
    one: 'Verwenden Sie höchstens {max_length} Byte.',
    other: 'Verwenden Sie höchstens {max_length} Bytes.',
  },
  stale: 'Laden Sie dieses Objekt neu und versuchen Sie es noch einmal: Es wurde inzwischen geändert.',

  'hint.space': 'Entfernen Sie Leerzeichen und Zeilenumbrüche am Anfang und Ende.',
  'hint.invisible':
    'Entfernen Sie das unsichtbare Zeichen, etwa ein breitenloses Leerzeichen oder eine Byte-Order-Mark.',
  'hint.ascii': 'Ersetzen Sie vollbreite und andere Sonderzeichen durch ASCII-Zeichen, etwa die Ziffern 0 bis 9.',
  'hint.case': 'Achten Sie auf Groß- und Kleinschreibung.',
  'hint.plus': 'Falls das Leerzeichen für ein Pluszeichen steht, schreiben Sie dieses in einer URL als %2B.',
  'hint.separator': 'Lassen Sie Tausendertrennzeichen wie Kommas, Punkte oder Leerzeichen weg.',
  'hint.decimal_point':
    'Verwenden Sie vor den Dezimalstellen einen Punkt statt eines Kommas und keine Tausendertrennzeichen.',
  'hint.lost_digits': 'Senden Sie eine so lange Zahl als Text in Anführungszeichen, damit sie exakt bleibt.',
  'hint.offset': 'Ergänzen Sie einen UTC-Versatz, etwa Z oder +02:00.',
  'hint.months': 'Verwenden Sie Wochen, Tage oder kleinere Einheiten: Monate und Jahre haben keine feste Länge.',
} satisfies Required<Locale>;
