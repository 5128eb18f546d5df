<script setup lang="ts">
import ExampleCard from './page/ExampleCard.vue'
import { examples } from './page/examples'
import { languages } from './page/languages'
import { dark, language, slow } from './page/settings'
import { useCookie } from './page/useCookie'

const failing = useCookie('failing', false)
const outage = useCookie('outage', false)
</script>

<template>
  <el-config-provider :locale="languages[language]">
    <header>
      <h1>Chunked upload</h1>
      <el-switch v-model="slow" active-text="Slow server" aria-label="Slow server" />
      <el-switch v-model="failing" active-text="Failing server" aria-label="Failing server" />
      <el-switch v-model="outage" active-text="Outage" aria-label="Outage" />
      <el-switch v-model="dark" active-text="Dark" aria-label="Dark" />
      <el-select v-model="language" class="language" aria-label="Language">
        <el-option v-for="(_, name) in languages" :key="name" :value="name" />
      </el-select>
    </header>
    <main>
      <p class="other-page">
        For uploads that go on across pages, in a floating panel, see <a href="/drive/">the drive</a>.
      </p>
      <ExampleCard v-for="example in examples" :key="example.title" :example />
    </main>
  </el-config-provider>
</template>
