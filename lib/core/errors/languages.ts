import { DefinitionError } from './definition-error';
import type { Messages } from './english';
import { Wording } from './wording';

interface Language {
  tag: string;
  /** Language and script: `zh-Hans` for `zh-CN`. */
  writing: string;
  wording: Wording;
}

/** The configured locales, and which of them serves a requested tag. */
export class Languages {
  private readonly english: Wording;
  private readonly languages: Language[];

  constructor(locales: Readonly<Record<string, Messages>> = {}, overrides?: Messages) {
    const catalogs = Object.entries(locales).map(([name, messages]) => {
      // A name as it is imported, `ptBR`, stands for its tag.
      const locale = parseTag(name.replace(/^([a-z]{2,3})([A-Z])/, '$1-$2'));
      if (!locale) throw new DefinitionError(`"${name}" in locales is no language tag. Write locales: { de, ptBR }.`);
      return { tag: locale.baseName, writing: writingOf(locale), messages };
    });
    this.english = new Wording(overrides);
    this.languages = catalogs.map(({ tag, writing }) => {
      const chain = fallbacksOf(tag).flatMap((fallback) => catalogs.filter((catalog) => catalog.tag === fallback));
      const texts = chain.map((catalog) => catalog.messages);
      return { tag, writing, wording: new Wording(overrides, tag, texts) };
    });
  }

  wordingFor(requested: string | undefined): Wording {
    if (this.languages.length === 0) return this.english;
    return this.find(requested ?? 'en')?.wording ?? this.english;
  }

  /** Whether there are texts for this tag, or for one that it falls back to. */
  serves(requested: string): boolean {
    return this.find(requested) !== undefined || parseTag(requested)?.language === 'en';
  }

  private find(requested: string): Language | undefined {
    const named = (tag: string): Language | undefined => this.languages.find((language) => language.tag === tag);
    const exact = named(requested);
    if (exact || requested === 'en') return exact;
    const locale = parseTag(requested);
    if (!locale) return undefined;
    const writing = writingOf(locale);
    return (
      fallbacksOf(locale.baseName).map(named).find(Boolean) ??
      this.languages.find((language) => language.writing === writing)
    );
  }
}

function parseTag(tag: string): Intl.Locale | undefined {
  try {
    return new Intl.Locale(tag.replaceAll('_', '-'));
  } catch {
    return undefined;
  }
}

function writingOf(locale: Intl.Locale): string {
  const { language, script } = locale.maximize();
  return `${language}-${script}`;
}

/** `de-AT` gives `de-AT` and `de`. */
function fallbacksOf(tag: string): string[] {
  const parts = tag.split('-');
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join('-'));
}
