<script setup lang="ts">
import { ElMessage, type FormInstance, type FormRules } from 'element-plus'
import { ChunkedUpload, type UploadedFile } from 'element-plus-chunked-upload'
import { reactive, ref } from 'vue'

const form = reactive({ attachment: null as UploadedFile | null })
const rules: FormRules = { attachment: { required: true, message: 'Please upload an archive' } }
const formRef = ref<FormInstance>()

function save(): void {
  formRef.value?.validate((valid) => {
    if (valid) ElMessage.success(`Saved with ${form.attachment?.name}`)
  })
}
</script>

<template>
  <el-form ref="formRef" :model="form" :rules label-position="top">
    <el-form-item label="Attachment" prop="attachment">
      <ChunkedUpload
        v-model="form.attachment"
        action="/api/upload"
        accept=".zip,.tar"
        max-size="2GB"
        block-submit
      />
    </el-form-item>
    <el-button type="primary" @click="save">Save</el-button>
    <el-button @click="formRef?.resetFields()">Reset</el-button>
  </el-form>
  <pre aria-label="v-model">{{ form }}</pre>
</template>
