namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>A point in history: just after an entry, which may be any row's, or a time.</summary>
internal readonly record struct Moment(long? EntryId, DateTimeOffset? Time)
{
    public bool Includes(HistoryRecord record) => record.Id <= EntryId || HistoryEntry.TimeOf(record) <= Time;

    /// <summary>Whether nothing at all can have happened between the entry and this moment.</summary>
    public bool IsJustAfter(HistoryRecord record) => record.Id == EntryId || HistoryEntry.TimeOf(record) == Time;

    public bool IsJustBefore(HistoryRecord record) => record.Id - 1 == EntryId;
}
