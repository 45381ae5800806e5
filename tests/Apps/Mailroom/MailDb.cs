namespace Behalf.TestApps.Mailroom;

public class MailDb(DbContextOptions options) : DbContext(options)
{
    public DbSet<Letter> Letters => Set<Letter>();

    public DbSet<Account> Accounts => Set<Account>();

    // begin-snippet: outbox-model
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.UseJobOutbox();
    }
    // end-snippet
}

public class Letter
{
    public virtual int Id { get; set; }

    public virtual string Text { get; set; } = "";

    public virtual string Owner { get; set; } = "";

    public virtual string? SavedBy { get; set; }
}

public class Account
{
    public virtual int Id { get; set; }

    public virtual string Name { get; set; } = "";
}

public sealed class LetterPolicy : Policy<Clerk, Letter>
{
    public const string Forbidden = "forbidden";

    public LetterPolicy()
    {
        Allow(Access.All, (me, letter) => letter.Owner == me.Name);
        Deny(Access.Create | Access.Update, (me, letter) => letter.Text == Forbidden);
        StampOnCreate(letter => letter.Owner, me => me.Name);
        StampOnSave(letter => letter.SavedBy, me => me.Name);
        KeepHistory();
    }
}
