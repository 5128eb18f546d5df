<script setup lang="ts">
import { ElMessageBox } from 'element-plus'
import { watch, watchEffect } from 'vue'
import { useRouter } from 'vue-router'
import { languages } from '../page/languages'
import { dark, language, slow } from '../page/settings'
import { signIn, signOut, user } from './api'
import NameQuestion from './NameQuestion.vue'
import { texts } from './texts'

const router = useRouter()

// The address and an open dialog are about a folder of the last user.
watch(user, (_user, lastUser) => {
  if (!lastUser) return
  router.replace('/')
  ElMessageBox.close()
})
watchEffect(() => {
  document.documentElement.lang = texts.value.lang
})
</script>

<template>
  <el-config-provider :locale="languages[language]">
    <aside class="settings">
      <a href="/">← {{ texts.examples }}</a>
      <el-switch v-model="slow" size="small" :active-text="texts.slowServer" :aria-label="texts.slowServer" />
      <el-switch v-model="dark" size="small" :active-text="texts.dark" :aria-label="texts.dark" />
      <el-select v-model="language" size="small" :aria-label="texts.language">
        <el-option v-for="(_, name) in languages" :key="name" :value="name" />
      </el-select>
    </aside>

    <header class="top-bar">
      <h1>{{ texts.drive }}</h1>
      <template v-if="user">
        <nav>
          <router-link to="/">{{ texts.files }}</router-link>
          <router-link to="/storage">{{ texts.storage }}</router-link>
        </nav>
        <span>{{ texts.user(user) }}</span>
        <el-button size="small" @click="signOut">{{ texts.signOut }}</el-button>
      </template>
    </header>

    <main>
      <!-- With this key, each user and each folder gets a new page. -->
      <router-view v-if="user" :key="user + $route.fullPath" />
      <el-card v-else class="sign-in" shadow="never">
        <h2>{{ texts.signIn }}</h2>
        <p>{{ texts.chooseAccount }}</p>
        <el-button v-for="id in ['a', 'b']" :key="id" type="primary" @click="signIn(id)">
          {{ texts.user(id) }}
        </el-button>
      </el-card>
      <NameQuestion />
    </main>

    <UploadPanel />
  </el-config-provider>
</template>
