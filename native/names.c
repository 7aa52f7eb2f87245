/* openbell.venue._names: a table from a ClOrdID's key to its order's ID.
 *
 * It is cut into many small tables, so that none takes long to double. Each keeps its entries end to
 * end in one block. tests/fuzz/native.py holds it to a dict.
 */
#include "attributes.h"

#define STUB "openbell/venue/_names.pyi"
#define PART_BITS 8

typedef struct {
    uint32_t hash, place; /* `place` counts from 1 in the block, and is 0 for an empty slot */
} Slot;

typedef struct {
    long long order_id;
    uint32_t length, width; /* of the key, whose characters follow */
} Entry;

typedef struct {
    Slot *slots;
    char *block;
    size_t size, count, room, used;
} Part;

static void free_table(PyObject *table) {
    Part *parts = PyCapsule_GetPointer(table, NULL);
    for (int at = 0; at < 1 << PART_BITS; at++) {
        PyMem_RawFree(parts[at].slots);
        PyMem_RawFree(parts[at].block);
    }
    PyMem_RawFree(parts);
}

static PyObject *new_table(PyObject *module, PyObject *unused) {
    Part *parts = PyMem_RawCalloc(1 << PART_BITS, sizeof(Part));
    PyObject *table = parts ? PyCapsule_New(parts, NULL, free_table) : PyErr_NoMemory();
    if (!table) {
        PyMem_RawFree(parts);
    }
    return table;
}

/* The part for the key in args[1], and its hash. Python's own is keyed, so no client can aim at one slot. */
static Part *part_for(PyObject *const *args, uint32_t *hash) {
    if (!PyCapsule_CheckExact(args[0]) || PyCapsule_GetDestructor(args[0]) != free_table ||
        !PyUnicode_CheckExact(args[1]) || PyUnicode_GET_LENGTH(args[1]) > INT32_MAX / 8) {
        return misused(STUB), NULL;
    }
    Py_uhash_t whole = PyObject_Hash(args[1]);
    *hash = (uint32_t)(whole >> PART_BITS);
    return (Part *)PyCapsule_GetPointer(args[0], NULL) + whole % (1 << PART_BITS);
}

static Entry *entry_of(const Part *part, const Slot *slot) {
    return (Entry *)(part->block + (slot->place - 1) * sizeof(long long));
}

/* The slot that has the key or, with no key or no such slot, the empty one where it would go. */
static Slot *slot_for(const Part *part, uint32_t hash, PyObject *key) {
    for (size_t at = hash;; at++) {
        Slot *slot = &part->slots[at & (part->size - 1)];
        if (!slot->place) {
            return slot;
        }
        if (key && slot->hash == hash) {
            const Entry *entry = entry_of(part, slot);
            if (entry->length == PyUnicode_GET_LENGTH(key) && entry->width == (uint32_t)PyUnicode_KIND(key) &&
                !memcmp(entry + 1, PyUnicode_DATA(key), entry->length * entry->width)) {
                return slot;
            }
        }
    }
}

static int make_room(Part *part, size_t more) {
    if (4 * (part->count + 1) > 3 * part->size) {
        Part old = *part;
        part->size = Py_MAX(2 * old.size, 16);
        if (!(part->slots = PyMem_RawCalloc(part->size, sizeof(Slot)))) {
            *part = old;
            return -1;
        }
        for (size_t at = 0; at < old.size; at++) {
            if (old.slots[at].place) {
                *slot_for(part, old.slots[at].hash, NULL) = old.slots[at];
            }
        }
        PyMem_RawFree(old.slots);
    }
    if (part->used + more > part->room) {
        size_t room = (part->used + more) / 4 * 5 + 512;
        char *block = room < UINT32_MAX ? PyMem_RawRealloc(part->block, room) : NULL;
        if (!block) {
            return -1;
        }
        part->block = block;
        part->room = room;
    }
    return 0;
}

static PyObject *add(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    uint32_t hash;
    Part *part = count == 3 && PyLong_CheckExact(args[2]) ? part_for(args, &hash) : (misused(STUB), NULL);
    long long order_id = part ? PyLong_AsLongLong(args[2]) : -1;
    if (order_id == -1 && PyErr_Occurred()) {
        return NULL;
    }
    PyObject *key = args[1];
    Entry entry = {order_id, (uint32_t)PyUnicode_GET_LENGTH(key), PyUnicode_KIND(key)};
    size_t bytes = entry.length * entry.width, words = (bytes + 7) / sizeof(long long);
    if (make_room(part, sizeof entry + words * sizeof(long long))) {
        return PyErr_NoMemory();
    }
    Slot *slot = slot_for(part, hash, key);
    if (!slot->place) {
        *slot = (Slot){hash, (uint32_t)(part->used / sizeof(long long) + 1)};
        memcpy(entry_of(part, slot) + 1, PyUnicode_DATA(key), bytes);
        part->used += sizeof entry + words * sizeof(long long);
        part->count++;
    }
    *entry_of(part, slot) = entry;
    Py_RETURN_NONE;
}

static PyObject *get(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    uint32_t hash;
    Part *part = count == 2 ? part_for(args, &hash) : (misused(STUB), NULL);
    if (!part) {
        return NULL;
    }
    Slot *slot = part->size ? slot_for(part, hash, args[1]) : NULL;
    return PyLong_FromLongLong(slot && slot->place ? entry_of(part, slot)->order_id : 0);
}

static PyMethodDef functions[] = {
    {"new_table", new_table, METH_NOARGS, NULL}, FASTCALL(add), FASTCALL(get), {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, "openbell.venue._names", NULL, 0, functions};

PyMODINIT_FUNC PyInit__names(void) { return PyModuleDef_Init(&definition); }
