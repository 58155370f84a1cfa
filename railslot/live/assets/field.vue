<template>
  <label class="live-field">
    <span>{{ label }}</span>
    <select v-if="options" :aria-label="label" :value="typed" @change="send($event.target.value)">
      <option v-for="[key, text] in options" :key="key" :value="key">{{ text }}</option>
    </select>
    <input v-else :aria-label="label" :type="kind" step="any" v-model="typed" @change="send(typed)" />
  </label>
</template>

<script>
module.exports = {
  data: () => ({ typed: "" }),
  created() {
    this.typed = this.value;
  },
  watch: {
    value(value) {
      this.typed = value;
    },
    answers() {
      this.typed = this.value; // A value that was refused does not stay.
    },
  },
  methods: {
    send(typed) {
      this.typed = typed;
      this.enter(typed);
    },
  },
};
</script>
