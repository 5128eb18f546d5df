<script setup lang="ts">
import { ref } from 'vue'
import ProductTable from '../../docs/recipes/ProductTable.vue'

const products = ref(['Lamp', 'Chair', 'Desk'].map((name, id) => ({ id, name, photos: [] })))

function deleteProduct(id: number): void {
  products.value = products.value.filter((product) => product.id !== id)
}
</script>

<template>
  <ProductTable :products @delete="deleteProduct" />
</template>
