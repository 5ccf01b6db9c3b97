<!-- A text area over a coloured copy of its text. -->
<script setup>
import { computed } from 'vue';

defineProps({ label: String });
const text = defineModel({ type: String });

const TOKEN =
  /(?<comment>\/\/.*)|(?<string>'[^'\n]*'|"[^"\n]*")|(?<decorator>@\w+)|(?<keyword>\b(?:import|from(?= ')|export|class|const|static|async|await|return|if|throw|new|typeof|true|false|null)\b)|\w+|[^]/g;

const tokens = computed(() =>
  [...text.value.matchAll(TOKEN)].map((match) => ({
    text: match[0],
    kind: Object.keys(match.groups).find((kind) => match.groups[kind]),
  })),
);
</script>

<template>
  <div class="editor">
    <pre aria-hidden="true"><span v-for="token in tokens" :class="token.kind">{{ token.text }}</span>{{ ' ' }}</pre>
    <textarea v-model="text" :aria-label="label" spellcheck="false" autocapitalize="off" autocomplete="off" />
  </div>
</template>

<style scoped>
.editor {
  position: relative;
  border-radius: 8px;
  background: var(--vp-code-block-bg);
}

pre,
textarea {
  margin: 0;
  padding: 12px;
  border: 1px solid var(--vp-c-divider);
  border-radius: 8px;
  font: 13px/1.55 var(--vp-font-family-mono);
  white-space: pre-wrap;
  overflow-wrap: anywhere;
}

textarea {
  position: absolute;
  inset: 0;
  width: 100%;
  height: 100%;
  overflow: hidden;
  resize: none;
  color: transparent;
  caret-color: var(--vp-c-text-1);
  background: none;
}

textarea:focus {
  border-color: var(--vp-c-brand-1);
}

.comment {
  color: var(--vp-c-text-2);
}

.string {
  color: var(--vp-c-indigo-1);
}

.decorator {
  color: var(--vp-c-brand-1);
}

.keyword {
  color: var(--vp-c-purple-1);
}
</style>
