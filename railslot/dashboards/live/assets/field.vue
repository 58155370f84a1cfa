<template>
  <label class="live-field">
    <span>{{ label }}</span>
    <select v-if="options" :aria-label="label" :value="shown" @change="send($event.target.value)">
      <option v-for="[key, text] in options" :key="key" :value="key">{{ text }}</option>
    </select>
    <input
      v-else
      :aria-label="label"
      :type="kind"
      step="any"
      :value="shown"
      @input="draft = $event.target.value"
      @change="send($event.target.value)"
      @blur="draft = null"
    />
  </label>
</template>

<script>
module.exports = {
  data: () => ({ draft: null, sent: "", asked: 0 }),
  created() {
    this.asked = this.answered;
  },
  computed: {
    // The server's value must wait for the user's: an answer can come in the middle of typing.
    shown() {
      return this.draft ?? (this.answered < this.asked ? this.sent : this.value);
    },
  },
  methods: {
    send(typed) {
      // A date changes with each digit of its year: 0002, 0020, 0202, 2024.
      if (this.kind === "date" && typed.startsWith("0")) return;
      this.draft = null;
      this.sent = typed;
      this.enter([typed, ++this.asked]);
    },
  },
};
</script>
