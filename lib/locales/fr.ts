import type { Locale } from '../core/errors/english';

/** French. Model-translated. */
export const fr: Locale = {
  required: 'Renseignez ce champ.',
  null: 'Indiquez une valeur autre que null.',
  blank: 'Saisissez du texte.',
  unknown: 'Retirez ce champ\u00a0: il n’est pas attendu ici.',
  immutable: 'Laissez ce champ tel quel\u00a0: il n’est pas modifiable.',

  invalid: 'Indiquez une valeur valide.',
  'invalid.object': 'Fournissez un objet avec des champs nommés.',
  'invalid.text': 'Fournissez du texte.',
  'invalid.email': 'Saisissez une adresse e-mail, par exemple name@example.com.',
  'invalid.slug': 'Utilisez uniquement les lettres A à Z, des chiffres, des traits d’union et des tirets bas.',
  'invalid.unicode_slug': 'Utilisez uniquement des lettres, des chiffres, des traits d’union et des tirets bas.',
  'invalid.url': 'Saisissez une URL complète commençant par l’un de ces préfixes\u00a0: {schemes}.',
  'invalid.pattern': 'Saisissez le texte au format attendu.',
  'invalid.uuid': 'Saisissez un UUID de 32 chiffres hexadécimaux.',
  'invalid.ip': 'Saisissez une adresse IPv4 ou IPv6.',
  'invalid.ipv4': 'Saisissez une adresse IPv4, par exemple 192.0.2.1.',
  'invalid.ipv6': 'Saisissez une adresse IPv6, par exemple 2001:db8::1.',
  'invalid.integer': 'Saisissez un nombre entier.',
  'invalid.unsafe_integer': 'Saisissez un nombre entier compris entre -9007199254740991 et 9007199254740991.',
  'invalid.big_integer': 'Saisissez un nombre entier, sous forme de texte s’il est grand.',
  'invalid.number': 'Saisissez un nombre, par exemple 12.5.',
  'invalid.boolean': 'Saisissez true ou false.',
  'invalid.date': 'Saisissez une date qui existe, au format {format}.',
  'invalid.time': 'Saisissez une heure valide, au format {format}.',
  'invalid.datetime': 'Saisissez une date et une heure qui existent, au format {format}.',
  'invalid.duration': 'Saisissez une durée au format {format}.',
  'invalid.json': 'Fournissez du JSON valide.',
  'invalid.file': 'Envoyez un fichier en utilisant multipart/form-data.',

  min_length: { one: 'Utilisez au moins {min_length} caractère.', other: 'Utilisez au moins {min_length} caractères.' },
  max_length: {
    one: 'Utilisez au maximum {max_length} caractère.',
    other: 'Utilisez au maximum {max_length} caractères.',
  },
  null_characters_not_allowed: 'Retirez le caractère NUL (U+0000).',
  surrogate_characters_not_allowed: 'Retirez le caractère Unicode incomplet.',

  min_value: 'Saisissez une valeur supérieure ou égale à {min_value}.',
  max_value: 'Saisissez une valeur inférieure ou égale à {max_value}.',
  max_string_length: 'Saisissez un nombre plus court.',
  max_digits: {
    one: 'Utilisez au maximum {max_digits} chiffre en tout.',
    other: 'Utilisez au maximum {max_digits} chiffres en tout.',
  },
  max_decimal_places: {
    one: 'Utilisez au maximum {max_decimal_places} décimale.',
    other: 'Utilisez au maximum {max_decimal_places} décimales.',
  },
  max_whole_digits: {
    one: 'Utilisez au maximum {max_whole_digits} chiffre avant le point décimal.',
    other: 'Utilisez au maximum {max_whole_digits} chiffres avant le point décimal.',
  },

  datetime: 'Saisissez une date sans heure.',
  make_aware: 'Ajoutez un décalage UTC\u00a0: dans le fuseau {timezone}, cette heure est sautée ou répétée.',
  overflow: 'Saisissez une valeur comprise dans la plage prise en charge.',

  invalid_choice: 'Choisissez l’une de ces options\u00a0: {choices}.',
  not_a_list: 'Fournissez une liste.',
  not_a_dict: 'Fournissez un objet composé de clés et de valeurs.',
  empty: 'Fournissez au moins un élément.',
  'min_length.list': {
    one: 'Fournissez au moins {min_length} élément.',
    other: 'Fournissez au moins {min_length} éléments.',
  },
  'max_length.list': {
    one: 'Fournissez au maximum {max_length} élément.',
    other: 'Fournissez au maximum {max_length} éléments.',
  },

  'empty.file': 'Envoyez un fichier qui n’est pas vide.',
  no_name: 'Envoyez un fichier qui porte un nom.',
  max_size: {
    one: 'Envoyez un fichier de {max_size} octet au maximum.',
    other: 'Envoyez un fichier de {max_size} octets au maximum.',
  },
  invalid_mime_type: 'Envoyez un fichier de l’un de ces types\u00a0: {mime_types}.',
  invalid_image: 'Envoyez une image, par exemple un fichier PNG ou JPEG.',

  unique: 'Cette valeur est déjà prise. Choisissez-en une autre.',
  'unique.together': 'Cette combinaison de champs ({field_names}) est déjà prise. Modifiez l’un d’eux.',
  'unique.repeat': 'Un élément précédent a la même valeur. Modifiez ou retirez l’un des deux.',
  does_not_exist: 'Rien ne correspond à cette clé. Indiquez un élément qui existe.',
  incorrect_type: 'Fournissez une clé du bon type.',
  no_match: 'Fournissez un lien vers une ressource de cette API.',
  incorrect_match: 'Fournissez un lien vers le bon type de ressource.',

  max_depth: 'Réduisez l’imbrication des données\u00a0: la limite (limits.maxDepth) est de {max_depth}.',
  max_items: 'Envoyez moins d’éléments\u00a0: la limite (limits.maxItems) est de {max_items}.',
  max_errors:
    'Corrigez ces erreurs, puis réessayez\u00a0: la vérification s’est arrêtée à la limite (limits.maxErrors) de {max_errors}.',

  'invalid.constraint': 'Modifiez ces valeurs : la base de données refuse cette combinaison.',
  out_of_scope: 'Choisissez d’autres valeurs : cette modification mettrait l’objet hors de votre portée.',
  'invalid.type': 'Indiquez une valeur du type JSON {type}.',
  'invalid.uuid_version': 'Saisissez un UUID de version {version}.',
  'invalid.encoding': 'Enregistrez le fichier en UTF-8 : certains caractères de cette ligne sont illisibles.',
  'invalid.columns': 'Gardez une seule colonne pour {field_name} : plusieurs en-têtes désignent ce champ.',
  'invalid.headers':
    'Commencez la feuille par une ligne d’en-têtes, comme {field_names} : aucun de ses en-têtes ne désigne un champ.',
  'invalid.mismatch': 'Choisissez une valeur qui corresponde aux autres : ce n’est pas le cas de celle-ci.',
  'invalid.base64': 'Fournissez les octets sous forme de texte en base64.',
  'max_length.bytes': { one: 'Utilisez au plus {max_length} octet.', other: 'Utilisez au plus {max_length} octets.' },
  stale: 'Rechargez cet objet et réessayez : il a changé depuis votre lecture.',

  'hint.space': 'Supprimez les espaces ou les sauts de ligne au début et à la fin.',
  'hint.invisible':
    'Supprimez le caractère invisible, par exemple une espace sans chasse ou un indicateur d’ordre des octets.',
  'hint.ascii':
    'Remplacez les caractères pleine chasse et autres caractères spéciaux par des caractères ASCII, comme les chiffres de 0 à 9.',
  'hint.case': 'Respectez les majuscules et les minuscules.',
  'hint.plus': 'Si l’espace représente un signe plus, écrivez celui-ci %2B dans une URL.',
  'hint.separator': 'Omettez les séparateurs de milliers, tels que virgules, points ou espaces.',
  'hint.decimal_point': 'Utilisez un point, et non une virgule, avant les décimales, sans séparateur de milliers.',
  'hint.lost_digits': 'Envoyez un nombre aussi long sous forme de texte, entre guillemets, pour qu’il reste exact.',
  'hint.offset': 'Ajoutez un décalage UTC, par exemple Z ou +02:00.',
  'hint.months':
    'Utilisez des semaines, des jours ou des unités plus petites : les mois et les années n’ont pas de durée fixe.',
} satisfies Required<Locale>;
