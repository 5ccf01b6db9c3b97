<script setup>
import { withBase } from 'vitepress';
import { computed, onMounted, onUnmounted, ref, watch, watchEffect } from 'vue';
import CodeEditor from './CodeEditor.vue';
import PhasePicture from './PhasePicture.vue';
import { Runner } from './runner.js';
import { SAMPLES } from './samples.js';

const DEFER = /\bdefer: (?:true|false)\b/g;

const chosen = ref(0);
const source = ref(SAMPLES[0].source);
const input = ref(SAMPLES[0].input);
const outcome = ref();

// The switch edits the class, so that what runs is always what is shown.
const canDefer = computed(() => source.value.match(DEFER) !== null);
const defers = computed({
  get: () => /\bdefer: true\b/.test(source.value),
  set: (isOn) => (source.value = source.value.replace(DEFER, `defer: ${isOn}`)),
});

watch(chosen, (index) => ({ source: source.value, input: input.value } = SAMPLES[index]));

let runner;
onMounted(() => {
  runner = new Runner(withBase('/playground-worker.js'), (newest) => (outcome.value = newest));
  watchEffect(() => runner.run({ source: source.value, input: input.value }));
});
onUnmounted(() => runner.stop());
</script>

<template>
  <main class="playground">
    <header>
      <h1>Playground</h1>
      <p>
        Edit the class or its input, and see <a :href="withBase('/docs/order.html')">which checks run</a>. The last
        class is validated, here in your browser.
      </p>
    </header>

    <section class="class">
      <div class="heading">
        <h2>Class</h2>
        <select v-model="chosen" aria-label="Sample">
          <option v-for="({ title }, index) in SAMPLES" :value="index">{{ title }}</option>
        </select>
      </div>
      <CodeEditor v-model="source" label="Class" />
      <div class="heading"><h2>Input</h2></div>
      <CodeEditor v-model="input" label="Input" />
    </section>

    <section>
      <div class="heading">
        <h2>Phases</h2>
        <label class="switch">
          <input v-model="defers" type="checkbox" role="switch" :disabled="!canDefer" />
          <code>defer</code>
        </label>
        <output v-if="outcome?.steps" aria-label="Look-ups" :class="{ costly: outcome.lookups > 0 }">
          {{ outcome.lookups }} look-up{{ outcome.lookups === 1 ? '' : 's' }}
        </output>
      </div>
      <p v-if="!outcome">Loading the compiler…</p>
      <pre v-else-if="!outcome.steps" role="alert" class="result refused">{{ outcome.mistake }}</pre>
      <template v-else>
        <PhasePicture :steps="outcome.steps" />
        <div class="heading">
          <h2>{{ outcome.valid ? 'Data' : 'Errors' }}</h2>
        </div>
        <pre class="result" :class="{ refused: !outcome.valid }" :aria-label="outcome.valid ? 'Data' : 'Errors'">{{
          outcome.text
        }}</pre>
      </template>
    </section>
  </main>
</template>

<style scoped>
.playground {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 0 36px;
  max-width: 1376px;
  margin: 0 auto;
  padding: 24px 20px 48px;
}

@media (min-width: 960px) {
  .playground {
    grid-template-columns: minmax(0, 7fr) minmax(0, 6fr);
    padding-inline: 32px;
  }

  header {
    grid-column: 1 / -1;
  }
}

h1 {
  font-size: 26px;
  font-weight: 600;
  line-height: 40px;
}

header p {
  color: var(--vp-c-text-2);
}

a {
  color: var(--vp-c-brand-1);
  text-decoration: underline;
}

.heading {
  display: flex;
  gap: 16px;
  align-items: center;
  min-height: 32px;
  margin: 14px 0 10px;
}

h2 {
  margin-right: auto;
  font-size: 16px;
  font-weight: 600;
}

select,
output {
  padding: 3px 10px;
  border: 1px solid var(--vp-c-divider);
  border-radius: 6px;
  font-size: 14px;
}

select {
  appearance: auto;
  background: var(--vp-c-bg);
}

output {
  min-width: 104px;
  font-weight: 600;
  text-align: center;
}

.costly {
  border-color: transparent;
  color: var(--vp-c-bg);
  background: var(--vp-c-yellow-1);
}

.switch {
  display: flex;
  gap: 8px;
  align-items: center;
  font-size: 14px;
  cursor: pointer;
}

.switch input {
  width: 40px;
  height: 22px;
  margin: 0;
  border-radius: 11px;
  appearance: none;
  background: radial-gradient(circle, var(--vp-c-bg) 8px, transparent 9px) left / 22px no-repeat var(--vp-c-text-3);
  transition: background 0.15s;
  cursor: inherit;
}

.switch input:checked {
  background-color: var(--vp-c-brand-1);
  background-position: right;
}

.switch input:focus-visible {
  outline: 2px solid var(--vp-c-brand-1);
  outline-offset: 2px;
}

.switch:has(:disabled) {
  opacity: 0.4;
  cursor: not-allowed;
}

.result {
  margin: 0;
  padding: 12px;
  border-left: 4px solid var(--vp-c-green-1);
  border-radius: 8px;
  background: var(--vp-code-block-bg);
  font: 13px/1.55 var(--vp-font-family-mono);
  white-space: pre-wrap;
  overflow-wrap: anywhere;
}

.refused {
  border-color: var(--vp-c-red-1);
}
</style>
