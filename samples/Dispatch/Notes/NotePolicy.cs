namespace Dispatch;

public sealed class NotePolicy : Policy<Member, Note>
{
    public NotePolicy()
    {
        Follow(note => note.Delivery);
        Deny(Access.Update, (me, note) => note.Author != me.Key.User).Because("Only its author may change a note.");
        Deny(Access.Delete, (me, note) => note.Author != me.Key.User && me.Role != Role.Owner).Because("Only its author or an owner may delete a note.");

        StampOnCreate(note => note.Author, me => me.Key.User);
        StampOnCreate(note => note.CreatedAt);
        KeepHistory();
    }
}
