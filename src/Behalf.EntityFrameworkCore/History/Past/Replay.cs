using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>Works out the text that each field had at a moment, from the entries of one row's life.</summary>
/// <remarks>
/// The entries up to the moment give one answer, and the later ones or the stored row another. If the two differ,
/// something changed the field without an entry, and nobody can tell when.
/// </remarks>
internal sealed class Replay
{
    private readonly Moment _moment;
    private readonly StoredRow? _stored;
    private readonly Entry[] _earlier;
    private readonly Entry[] _later;

    /// <param name="life">The row's entries, oldest first.</param>
    /// <param name="moment">When to look.</param>
    /// <param name="stored">The row as it is, if it still lives.</param>
    /// <param name="names">The present names of the fields.</param>
    public Replay(List<HistoryRecord> life, Moment moment, StoredRow? stored, FormerNames names)
    {
        (_moment, _stored) = (moment, stored);
        Entry[] all = [.. life.Select(record => new Entry(record, names))];
        int count = life.FindLastIndex(moment.Includes) + 1;
        (_earlier, _later) = (all[..count], all[count..]);
    }

    public bool Existed => _earlier is [.., var last] ? !last.Deletes : _later is not [{ Creates: true }, ..];

    /// <summary>The field's text, or null if history cannot tell it.</summary>
    public Known? TextOf(string field)
    {
        if (_earlier is not [.., var last])
        {
            // Entries may have been pruned, or history may have begun later.
            return _later is [{ Creates: false } next, ..] && _moment.IsJustBefore(next.Record)
                ? next.Before(field)
                : null;
        }

        if (last.Deletes)
        {
            return last.Before(field);
        }

        Known? afterwards = Array.Find(_later, entry => entry.Tells(field)) is { } later ? later.Before(field) : null;
        if (Array.FindLast(_earlier, entry => entry.Tells(field)) is not { } set)
        {
            return afterwards;
        }

        afterwards ??= Array.Exists(_later, entry => entry.Tells(field)) ? null : Stored(field);
        bool isFirstHand = set == last && set.Mentions(field) && _moment.IsJustAfter(last.Record);
        return isFirstHand || afterwards is null || afterwards == set.After(field) ? set.After(field) : null;
    }

    /// <summary>
    /// An update does not record its own stamps, and one that changes only omitted fields has no entry.
    /// </summary>
    public Known? TextOfSaveStamp(string field, bool hasOmittedFields) => _earlier switch
    {
        [.., { Deletes: true } last] => last.Before(field),
        [.., var last] when last.Tells(field) && (_moment.IsJustAfter(last.Record) || !hasOmittedFields) =>
            last.After(field),
        _ => null,
    };

    /// <summary>
    /// Whether a member without values was there. An entry that changes its values does not say whether it came or
    /// went.
    /// </summary>
    public Known? TextOfPresence(string member)
    {
        bool Concerns(Entry entry) => entry.Tells(member) || entry.ChangesInside(member);

        if (_earlier is [.., { Deletes: true } deletion])
        {
            return deletion.Before(member);
        }

        if (Array.FindLast(_earlier, Concerns) is not { } set)
        {
            return null;
        }

        Known? afterwards = Array.Find(_later, Concerns) switch
        {
            null => Stored(member),
            var next => next.ChangesInside(member) ? null : next.Before(member),
        };
        if (set.ChangesInside(member))
        {
            return afterwards;
        }

        // Version 0.1 did not record an empty member, so its creations leave one out.
        return afterwards is null || afterwards == set.After(member) ? set.After(member) : null;
    }

    private Known? Stored(string field)
    {
        if (_stored?.Type.FindColumn(field) is { } column)
        {
            return new(column.Text(_stored[column]));
        }

        return _stored?.Type.Embedded.FirstOrDefault(embedded => embedded.Path == field) is { } found
            ? new(_stored.TextOf(found))
            : null;
    }

    private sealed class Entry(HistoryRecord record, FormerNames names)
    {
        public HistoryRecord Record => record;

        public bool Creates => record.Access == Access.Create.Name;

        public bool Deletes => record.Remains is not null;

        private ILookup<string, FieldChange> Changes =>
            field ??= FieldDifferences.In(record, names).ToLookup(change => change.Field);

        public bool Mentions(string field) => Changes.Contains(field);

        /// <summary>A creation and a deletion list every value, so what they leave out was null.</summary>
        public bool Tells(string field) => Creates || Deletes || Mentions(field);

        public bool ChangesInside(string member) =>
            Changes.Any(change => change.Key != member && FieldPath.Contains(member, change.Key));

        public Known? Before(string field) => Read(field, change => change.Before);

        public Known? After(string field) => Read(field, change => change.After);

        private Known? Read(string field, Func<FieldChange, string?> side)
        {
            if (Changes[field].FirstOrDefault() is not { } change)
            {
                return Tells(field) ? new(Text: null) : null;
            }

            return change == FieldDifferences.Masked(field) ? null : new(side(change));
        }
    }
}

/// <summary>A value as history spells it, which may be null.</summary>
internal sealed record Known(string? Text);
