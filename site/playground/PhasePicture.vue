<script setup>
import { computed } from 'vue';

const props = defineProps({ steps: Array });

const PHASES = ['Prepare', 'Field', 'Field hook', 'Object rules', 'Object hook', 'Deferred'];
const MARKS = { passed: '✓', failed: '✕', skipped: '–' };

const phases = computed(() =>
  PHASES.map((name, number) => {
    const steps = props.steps.filter(({ phase }) => phase === number);
    const status = ['failed', 'passed', 'skipped'].find((one) => steps.some((step) => step.status === one));
    return { name, number, steps, status };
  }),
);

function countsOf({ passed, failed }) {
  if (passed + failed < 2) return '';
  return passed && failed ? `${passed} ✓ ${failed} ✕` : `×${passed + failed}`;
}
</script>

<template>
  <ol class="phases" aria-label="The six phases">
    <li v-for="phase in phases" :key="phase.number" class="phase" :class="phase.status" :data-phase="phase.number">
      <span class="number">{{ phase.number }}</span>
      <strong>{{ phase.name }}</strong>
      <ul v-if="phase.steps.length > 0">
        <li v-for="step in phase.steps" class="step" :class="step.status" :title="step.detail">
          <span role="img" :aria-label="step.status">{{ MARKS[step.status] }}</span>
          {{ step.path && `${step.path}: ` }}{{ step.name }} {{ countsOf(step) }}
          <b v-if="step.lookups > 0" class="cost">{{ step.lookups }} look-up{{ step.lookups > 1 ? 's' : '' }}</b>
        </li>
      </ul>
      <span v-else class="empty">Nothing declared</span>
    </li>
  </ol>
  <p class="legend">
    <span v-for="(mark, status) in MARKS" class="step" :class="status">{{ mark }} {{ status }}</span>
  </p>
</template>

<style scoped>
.phase,
.step {
  --ink: var(--vp-c-text-2);
  --paper: var(--vp-c-bg);
}

.passed {
  --ink: var(--vp-c-green-1);
  --paper: var(--vp-c-green-soft);
}

.failed {
  --ink: var(--vp-c-red-1);
  --paper: var(--vp-c-red-soft);
}

.phase {
  position: relative;
  display: grid;
  grid-template-columns: 28px 96px 1fr;
  gap: 4px 10px;
  align-items: start;
  padding-bottom: 14px;
  font-size: 14px;
  line-height: 28px;
}

/* The line from one phase to the next. */
.phase:not(:last-child)::before {
  content: '';
  position: absolute;
  top: 28px;
  bottom: 0;
  left: 13px;
  border-left: 2px solid var(--vp-c-divider);
}

.number {
  height: 28px;
  border: 2px solid var(--ink);
  border-radius: 50%;
  color: var(--ink);
  background: var(--paper);
  font-weight: 700;
  line-height: 24px;
  text-align: center;
}

ul,
.legend {
  display: flex;
  flex-wrap: wrap;
  gap: 6px;
}

.legend {
  justify-content: flex-end;
}

.step {
  padding: 3px 8px;
  border: 1px solid transparent;
  border-radius: 6px;
  color: var(--ink);
  background: var(--paper);
  font: 12.5px/20px var(--vp-font-family-mono);
  overflow-wrap: anywhere;
}

.step.skipped,
.skipped > .number {
  border-color: var(--vp-c-text-3);
  border-style: dashed;
}

.cost {
  padding: 1px 6px;
  border-radius: 4px;
  color: var(--vp-c-bg);
  background: var(--vp-c-yellow-1);
  white-space: nowrap;
}

.empty {
  color: var(--vp-c-text-2);
  font-size: 13px;
}

@media (max-width: 520px) {
  .phase {
    grid-template-columns: 28px auto 1fr;
  }

  ul {
    grid-column: 2 / -1;
  }
}
</style>
