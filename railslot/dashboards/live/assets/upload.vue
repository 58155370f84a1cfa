<template>
  <label class="live-field">
    <span>{{ label }}</span>
    <input type="file" multiple :aria-label="label" @change="send($event.target)" />
  </label>
</template>

<script>
module.exports = {
  methods: {
    async send(input) {
      const files = [...input.files];
      if (!files.length) return;
      const fits = files.reduce((sum, file) => sum + file.size, 0) <= this.most_bytes;
      const contents = fits ? await Promise.all(files.map((file) => file.arrayBuffer())) : [];
      this.receive(files.map((file) => file.name), contents);
      input.value = "";
    },
  },
};
</script>
