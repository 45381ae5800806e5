using System.ComponentModel.DataAnnotations;

namespace Dispatch;

public sealed class Note
{
    public int Id { get; set; }

    public int DeliveryId { get; set; }

    public Delivery? Delivery { get; set; }

    [Display(Name = "Note")]
    [Required(ErrorMessage = "Write the note first.")]
    [StringLength(1000, ErrorMessage = "Keep the note within {1} characters.")]
    public string Text { get; set; } = "";

    public string Author { get; set; } = "";

    [Display(Name = "Written")]
    public DateTime CreatedAt { get; set; }
}
