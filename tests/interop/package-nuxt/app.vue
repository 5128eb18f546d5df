<script setup>
import de from 'element-plus/es/locale/lang/de'
import { onMounted, ref } from 'vue'

const urls = ref(['/files/old.txt'])
onMounted(() => {
  document.title = 'Mounted'
})
</script>

<template>
  <ChunkedUpload v-model="urls" value-format="url" multiple />
  <ElConfigProvider :locale="de">
    <ElForm disabled>
      <ElFormItem label="Other"><ChunkedUpload hash-algorithm="sha256" /></ElFormItem>
    </ElForm>
  </ElConfigProvider>
  <output>{{ urls[1] }}</output>
</template>
